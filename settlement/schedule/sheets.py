"""Reading the schedule from a sheet, and writing it to one."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any

from auctions.product_sheets.sheets import order_in
from auctions.products.capacity import DeliveryYear
from auctions.products.editing import MAX_TRANCHES
from auctions.utilities.matching import utilities_of
from formats.errors import Unreadable
from formats.reading.records import Column, Faults, RawSheet, SheetRow, rows_of
from formats.values.cells import text_of
from formats.values.dates import DayOrder, month_start, months_later
from formats.values.numbers import read_number
from formats.values.units import DATE, TRANCHES
from formats.writing.spreadsheets import Sheet, Value
from settlement.schedule.dates import read_day_or_month
from settlement.schedule.entries import Values, faults_of, unsaved
from tenants.models import Tenant

_MONTHS = frozenset({"months", "month", "mos"})
COLUMNS = [
    Column("on", "Auction date", ("auction", "auction month", "date", "procurement date"), unit=DATE),
    Column("name", "Auction name", ("procurement", "name"), required=False),
    Column("utility", "Utility", ("utility name", "EDC", "company")),
    Column("customer_class", "Customer class", ("class",)),
    Column("first_day", "First day", ("first day of delivery", "delivery start", "start"), False, unit=DATE),
    Column("last_day", "Last day", ("last day of delivery", "delivery end", "end"), False, unit=DATE),
    Column("tranches", "Tranches", ("target", "tranche target", "tranches bid"), numeric=True, unit=TRANCHES),
    Column(
        "class_tranches",
        "Tranches in class",
        ("total tranches", "tranches in the whole class"),
        required=False,
        numeric=True,
        unit=TRANCHES,
    ),
    # Filings often give these in place of the delivery dates and the size of the class.
    Column("lead", "Months to delivery", ("mos to delivery",), required=False),
    Column("term", "Delivery months", ("term", "duration", "delivery duration"), False, unit=_MONTHS),
    Column(
        "share", "% of load", ("share", "% of DS load", "share of load"), False, unit=frozenset({"percent"})
    ),
]
_HEADINGS = {column.key: column.heading for column in COLUMNS}
_WRITTEN = ("on", "name", "utility", "customer_class", "first_day", "last_day", "tranches", "class_tranches")
_LONGEST = {"name": 80, "utility": 80, "customer_class": 60}


class _Fault(Exception):
    def __init__(self, key: str, problem: str) -> None:
        super().__init__(f"{_HEADINGS[key]}: {problem}")


def entries_in(
    sheet: RawSheet, places: dict[Column, int], *, order: DayOrder | None = None, mark: str = ""
) -> dict[int, Values]:
    """Each row's values by its number. A total row, or one for no tranches, is left out."""
    rows = [row for row in rows_of(sheet, places, decimal_mark=mark) if not _buys_nothing(row)]
    if not rows:
        raise Unreadable("The sheet has no row with any tranches.")
    order = order or order_in(sheet, places)
    entries: dict[int, Values] = {}
    faults: dict[int, str] = {}
    for row in rows:
        try:
            entries[row.number] = _values(row, order)
        except _Fault as fault:
            faults[row.number] = str(fault)
    _read_firsts_as_months(list(entries.values()))
    sizes = _class_sizes(entries.values())
    for number, values in entries.items():
        try:
            _finish(values, sizes)
        except _Fault as fault:
            faults[number] = str(fault)
    if faults:
        raise Faults([f"Row {number}, {fault}" for number, fault in sorted(faults.items())])
    return entries


def _buys_nothing(row: SheetRow) -> bool:
    labels = {str(cell).casefold().rstrip(":") for cell in row.cells.values()}
    return row.cells.get("tranches") == 0 or bool(labels & {"total", "totals"})


def _values(row: SheetRow, order: DayOrder) -> Values:
    cells: dict[str, Any] = row.cells
    for key, instead in (
        *((key, "") for key in ("on", "utility", "customer_class", "tranches")),
        *(("first_day", "lead"), ("last_day", "term"), ("class_tranches", "share")),
    ):
        if key not in cells and instead not in cells:
            raise _Fault(
                key, "the cell is empty." + (f" Enter it, or “{_HEADINGS[instead]}”." if instead else "")
            )
    values: Values = {key: text_of(cells.get(key, "")) for key in _LONGEST}
    for key, longest in _LONGEST.items():
        if len(values[key]) > longest:
            raise _Fault(key, f"use at most {longest} characters.")
    values["on"], values["has_day"] = _date(cells, "on", order)
    if "first_day" in cells:
        values["first_day"], _ = _date(cells, "first_day", order)
    else:
        values["first_day"] = month_start(values["on"], _whole(cells, "lead", 0, 120))
    if "last_day" in cells:
        last, has_day = _date(cells, "last_day", order)
        values["last_day"] = last if has_day else _month_end(last)
    else:
        end = months_later(values["first_day"], _whole(cells, "term", 1, 240))
        values["last_day"] = end - timedelta(days=1)
    values["tranches"] = _whole(cells, "tranches", 1, MAX_TRANCHES)
    if "class_tranches" in cells:
        values["class_tranches"] = _whole(cells, "class_tranches", 1, MAX_TRANCHES)
    else:
        values["sizes"] = _sizes(values["tranches"], cells["share"])
    return values


def _date(cells: dict[str, Any], key: str, order: DayOrder) -> tuple[date, bool]:
    if found := read_day_or_month(cells[key], order):
        return found
    raise _Fault(key, f"{text_of(cells[key])[:40]!r} is not a date or a month in the years 2000 to 2099.")


def _month_end(on: date) -> date:
    return month_start(on, 1) - timedelta(days=1)


def _whole(cells: dict[str, Any], key: str, least: int, most: int) -> int:
    text = text_of(cells[key])
    figure, _, unit = text.casefold().rstrip(".").partition(" ")
    number = cells[key] if isinstance(cells[key], Decimal) else read_number(figure)
    if number is None or number % 1 or not least <= number <= most or unit not in {"", *_MONTHS}:
        raise _Fault(key, f"{text[:40]!r} is not a whole number from {least} to {most:,}.")
    return int(number)


def _sizes(tranches: int, cell: Any) -> tuple[set[int], set[int]]:
    """The sizes of class of which the tranches are this share: exactly, and once the share is rounded."""
    text = text_of(cell)
    figure = read_number(text.rstrip("% ").replace(",", "."))
    # A spreadsheet stores 16% as 0.16.
    if figure and figure <= 1 and not text.endswith("%"):
        figure = figure.scaleb(2)
    if figure is None or not 0 < figure <= 100:
        raise _Fault("share", f"{text[:40]!r} is not a percentage above 0 and up to 100.")
    share = Fraction(figure) / 100
    slack = Fraction(10) ** max(-6, min(0, int(figure.as_tuple().exponent))) / 200
    low, high = tranches / (share + slack), min(tranches / (share - slack or share), Fraction(MAX_TRANCHES))
    sizes = {size for size in range(int(min(low, high)), int(high) + 1) if size >= low}
    return {size for size in sizes if size * share == tranches}, sizes


def _load(values: Values) -> tuple[str, str]:
    return values["utility"].casefold(), values["customer_class"].casefold()


def _class_sizes(entries: Iterable[Values]) -> dict[tuple[str, str], set[int]]:
    """For each load, the sizes that fit all of its rounded shares."""
    fitting = defaultdict(list)
    for values in entries:
        fitting[_load(values)].append(values["sizes"][1] if "sizes" in values else {values["class_tranches"]})
    return {load: set.intersection(*sizes) for load, sizes in fitting.items()}


def _read_firsts_as_months(entries: list[Values]) -> None:
    """A spreadsheet turns "Jan 2027" into January 1."""
    days = {values["on"] for values in entries if values["has_day"]}
    if len(days) > 1 and all(on.day == 1 for on in days):
        for values in entries:
            values["has_day"] = False


def _finish(values: Values, class_sizes: dict[tuple[str, str], set[int]]) -> None:
    if "sizes" in values:
        exact, rounded = values.pop("sizes")
        only = next(
            (sizes for sizes in (class_sizes[_load(values)], exact, rounded) if len(sizes) == 1), None
        )
        if only is None:
            raise _Fault(
                "share", "this share does not show the size of the class. Enter “Tranches in class”."
            )
        values["class_tranches"] = min(only)
    first, last = values["first_day"], values["last_day"]
    if first.day == last.day == 1:
        if last > first and (last.month - first.month) % 3 == 0:
            raise _Fault("last_day", "enter the last day of delivery, not the first day after it.")
        values["last_day"] = _month_end(last)
    for key, fault in faults_of(unsaved(values)):
        raise _Fault(key, fault)


def schedule_sheet(entries: Iterable[Values]) -> Sheet:
    def cell(values: Values, key: str) -> Value:
        value: Value = f"{values['on']:%B %Y}" if key == "on" and not values["has_day"] else values[key]
        return value or None

    rows = [[cell(values, key) for key in _WRITTEN] for values in entries]
    return Sheet("Schedule", [_HEADINGS[key] for key in _WRITTEN], rows)


def example_sheet(tenant: Tenant, today: date) -> Sheet:
    """Two auctions a year for two years, which together cover one class."""
    loads = ((each.name, own.name) for each in utilities_of(tenant) for own in each.classes.all())
    utility, customer_class = next(loads, ("Example Electric", "Residential"))
    year = DeliveryYear.of(today).starts + 2
    return schedule_sheet(
        {
            "on": on,
            "has_day": on.day != 1,
            "name": "",
            "utility": utility,
            "customer_class": customer_class,
            "first_day": date(starts, 6, 1),
            "last_day": date(starts + years, 5, 31),
            "tranches": tranches,
            "class_tranches": 20,
        }
        for on, starts, years, tranches in (
            (_a_tuesday(year - 1, 10), year, 2, 10),
            (date(year, 1, 1), year, 1, 10),
            (date(year, 10, 1), year + 1, 1, 5),
            (date(year + 1, 1, 1), year + 1, 1, 5),
        )
    )


def _a_tuesday(year: int, month: int) -> date:
    middle = date(year, month, 15)
    return middle + timedelta(days=(1 - middle.weekday()) % 7)
