"""Daily capacity obligations from a sheet, and as one."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from itertools import groupby

from auctions.models import Utility
from auctions.utilities.matching import meant_by, utilities_of
from formats.errors import Unreadable
from formats.reading.records import Column, SheetRow, read_rows
from formats.values.cells import text_of
from formats.values.dates import AmbiguousDates, DayOrder, day_order_of, month_start, read_day
from formats.values.text import day
from formats.writing.spreadsheets import Sheet, Value
from settlement.invoicing.capacity.entering import MAX_MW, Subject
from settlement.invoicing.capacity.true_up import months_on_proxy, obligations
from tenants.models import Tenant

COLUMNS = [
    Column("utility", "Utility", also=("company", "edc")),
    Column("customer_class", "Customer class", also=("class",)),
    Column("first_day", "First day", also=("date", "day", "from", "start")),
    Column("last_day", "Last day", also=("to", "end"), required=False),
    Column(
        "mw", "Obligation, MW", also=("mw", "capacity obligation mw", "ucap mw"), required=False, numeric=True
    ),
]
_DATES = ("first_day", "last_day")


def days_of(month: date) -> list[date]:
    return [month + timedelta(days=n) for n in range((month_start(month, 1) - month).days)]


def obligation_sheet(tenant: Tenant, today: date) -> Sheet:
    """A row for each run of days with one figure, and an empty one for each month begun that has none."""
    stored = obligations(tenant)
    rows: list[list[Value]] = []
    products = {each.obligation_key: each.product for each in months_on_proxy(tenant)}
    for key, product in sorted(products.items()):
        if key in stored or key[1] <= today:
            days = days_of(key[1])
            figures: list[Decimal | None] = [*stored[key].values] if key in stored else [None] * len(days)
            for mw, alike in groupby(zip(days, figures, strict=True), key=lambda pair: pair[1]):
                run = [on for on, _ in alike]
                rows.append([product.utility, product.customer_class, run[0], run[-1], mw])
    return Sheet("Obligations", [column.heading for column in COLUMNS], rows)


def read_obligations(tenant: Tenant, content: bytes) -> dict[Subject, list[Decimal]]:
    """Read daily obligations, ignoring empty rows and classes and months with no proxy price."""
    rows = [row for row in read_rows(content, COLUMNS) if "mw" in row.cells and not _is_total(row)]
    if not rows:
        raise Unreadable("No row has a value under the heading “Obligation, MW”.")
    try:
        order = day_order_of(str(row.cells[key]) for row in rows for key in _DATES if key in row.cells)
    except AmbiguousDates as error:
        raise Unreadable(f"{error} Write the dates as YYYY-MM-DD.") from None
    utilities, wanted = utilities_of(tenant), defaultdict(set)
    for each in months_on_proxy(tenant):
        wanted[each.product.load_key].add(each.month)
    found: defaultdict[Subject, dict[date, Decimal]] = defaultdict(dict)
    for row in rows:
        (utility, customer_class), mw = _load(row, utilities), row.cells["mw"]
        if not isinstance(mw, Decimal) or not 0 <= mw <= MAX_MW:
            raise Unreadable(f"Row {row.number}: the obligation is not between 0 and {MAX_MW:,} MW.")
        for on in _days(row, order, wanted[utility.casefold(), customer_class.casefold()]):
            daily = found[utility, customer_class, month_start(on)]
            if on in daily:
                raise Unreadable(
                    f"Row {row.number}: {utility}, {customer_class} already has an obligation for {day(on)}."
                )
            daily[on] = mw
    if not found:
        raise Unreadable("No row in the file is for a class and month with a capacity proxy price.")
    for (utility, customer_class, month), daily in found.items():
        for on in (on for on in days_of(month) if on not in daily):
            raise Unreadable(
                f"{utility}, {customer_class} has no obligation for {day(on)}. Include every day of the "
                "month."
            )
    return {subject: [mw for _, mw in sorted(daily.items())] for subject, daily in found.items()}


def _is_total(row: SheetRow) -> bool:
    return "first_day" not in row.cells and "total" in str(row.cells.get("utility", "")).casefold()


def _load(row: SheetRow, utilities: list[Utility]) -> tuple[str, str]:
    name, class_name = (str(row.cells.get(key, "")).strip() for key in ("utility", "customer_class"))
    if not (name and class_name):
        raise Unreadable(f"Row {row.number}: {'Customer class' if name else 'Utility'} is empty.")
    if not (utility := meant_by(name, utilities)):
        raise Unreadable(f"Row {row.number}: {name[:80]!r} is not one of the program's utilities.")
    if not (customer_class := meant_by(class_name, utility.classes.all())):
        raise Unreadable(f"Row {row.number}: {utility} has no class {class_name[:60]!r}.")
    return utility.name, customer_class.name


def _days(row: SheetRow, order: DayOrder, months: set[date]) -> Iterator[date]:
    ends = []
    for cell in (row.cells[key] for key in _DATES if key in row.cells):
        if isinstance(cell, Decimal) or not (on := read_day(cell, order)):
            raise Unreadable(f"Row {row.number}: {text_of(str(cell))[:40]!r} is not a date.")
        ends.append(on)
    if "first_day" not in row.cells or ends[-1] < ends[0]:
        raise Unreadable(f"Row {row.number} needs a first day, and a last day that is not before it.")
    for month in sorted(month for month in months if month_start(ends[0]) <= month <= ends[-1]):
        yield from (on for on in days_of(month) if ends[0] <= on <= ends[-1])
