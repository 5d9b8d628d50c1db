"""Forward curves out of a sheet, and as one."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from credit.curves.periods import are_month_ends, read_period
from credit.valuation.quotes import SIDES, Quote
from formats.errors import Unreadable
from formats.reading.records import Column, Faults, RawSheet, SheetRow, rows_of
from formats.values.cells import Cell, heading_key, text_of
from formats.values.dates import DayOrder, month_start, read_day
from formats.values.text import rounded
from formats.values.units import DATE, DOLLARS_A_MWH
from formats.writing.spreadsheets import Sheet, Value

MAX_PRICE = 10_000
# What one of each unit is in $/MWh.
UNITS = {"$/MWh": 1, "¢/kWh": 10, "$/kWh": 1000}
_PRICE = DOLLARS_A_MWH | {"price", "prices", "settle", "mid", "lmp", "cent", "cents", "c", "kwh"}
_UNQUOTED = {"", "n a", "na", "none", "null", "nq", "no quote"}
_SUMMARIES = ("total", "average", "avg", "sum of")
COLUMNS = [
    Column(
        "period",
        "Period",
        ("month", "delivery month", "delivery period", "contract month", "contract", "term", "strip"),
        unit=DATE,
    ),
    Column("on_peak", "On-peak, $/MWh", ("peak", "5x16"), numeric=True, unit=_PRICE),
    Column(
        "off_peak", "Off-peak, $/MWh", ("wrap",), required=False, numeric=True, unit=_PRICE, clues=("off",)
    ),
    Column(
        "date", "Curve date", ("trade date", "as of", "as of date", "quote date"), required=False, unit=DATE
    ),
    Column("location", "Location", ("hub", "zone", "node"), required=False),
]


@dataclass(frozen=True, slots=True)
class Reading:
    """What a sheet does not say for itself. A cell's own date or location comes first."""

    on: date | None = None
    location: str = ""
    unit: str = "$/MWh"
    seasons: str = ""
    order: DayOrder = DayOrder.MONTH_FIRST
    mark: str = ""


def quoted_rows(sheet: RawSheet, places: dict[Column, int]) -> RawSheet:
    """Without totals, notes and other rows that quote no price. A dash or N/A is no quote."""
    prices = [place for column, place in places.items() if column.numeric]
    labels = [place for column, place in places.items() if not column.numeric]
    rows = []
    for number, row in sheet.rows:
        cells = ["" if i in prices and heading_key(text_of(c)) in _UNQUOTED else c for i, c in enumerate(row)]
        is_summary = any(heading_key(text_of(cells[i])).startswith(_SUMMARIES) for i in labels)
        if not is_summary and any(cells[i] != "" for i in prices):
            rows.append((number, cells))
    return replace(sheet, rows=rows)


def curves_in(
    sheet: RawSheet, places: dict[Column, int], reading: Reading
) -> dict[tuple[date, str], list[Quote]]:
    """By date and location. Raises `Faults`, which name their rows."""
    if not (sheet := quoted_rows(sheet, places)).rows:
        raise Unreadable("No row of the sheet has a price.")
    rows = rows_of(sheet, places, decimal_mark=reading.mark)
    month_ends = are_month_ends(_cell(row, "period") for row in rows)
    found: dict[tuple[date, str], dict[str, Quote]] = {}
    faults = []
    for row in rows:
        try:
            found.setdefault(_curve_of(row, reading), {})[f"Row {row.number}"] = _quote(
                row, reading, month_ends
            )
        except Unreadable as fault:
            faults.append(f"Row {row.number}: {fault}")
    if faults := faults + [fault for quotes in found.values() for fault in faults_in(quotes)]:
        raise Faults(faults)
    return {key: list(dict.fromkeys(quotes.values())) for key, quotes in found.items()}


def _cell(row: SheetRow, key: str) -> Cell:
    cell = row.cells.get(key, "")
    return str(cell) if isinstance(cell, Decimal) else cell


def _curve_of(row: SheetRow, reading: Reading) -> tuple[date, str]:
    cell = _cell(row, "date")
    if not (on := read_day(cell, reading.order) if cell else reading.on):
        raise Unreadable(f"{text_of(cell)[:40]!r} is not a date." if cell else "The curve date is empty.")
    if not (location := text_of(_cell(row, "location")) or reading.location):
        raise Unreadable("The location is empty.")
    return on, location


def _quote(row: SheetRow, reading: Reading, month_ends: bool) -> Quote:
    if "period" not in row.cells:
        raise Unreadable("The period is empty.")
    first, last = read_period(_cell(row, "period"), seasons=reading.seasons, month_ends=month_ends)
    on_peak, off_peak = (
        in_dollars(price, reading.unit) if isinstance(price := row.cells.get(side), Decimal) else None
        for side in SIDES
    )
    return Quote(first, last, on_peak, off_peak)


def in_dollars(price: Decimal, unit: str) -> Decimal:
    """In $/MWh, to four places. One that is out of range is left for `faults_in` to name."""
    price *= UNITS[unit]
    return rounded(price, 4) if abs(price) <= MAX_PRICE else price


def faults_in(quotes: dict[str, Quote]) -> Iterator[str]:
    """`quotes` are one curve's, each under the name of its place, such as "Row 4"."""
    claimed: dict[tuple[date, int, str], tuple[str, Decimal]] = {}
    for place, quote in quotes.items():
        months = quote.months
        if not quote.prices:
            yield f"{place}: Enter an on-peak or an off-peak price."
        for side, price in quote.prices.items():
            if not 0 < price <= MAX_PRICE:
                yield (
                    f"{place}: The {SIDES[side]} price must be above $0 and at most ${MAX_PRICE:,} per MWh. "
                    "If there is no quote, leave it blank."
                )
            rivals = {
                month: claimed.setdefault((month, len(months), side), (place, price)) for month in months
            }
            if month := next((month for month in months if rivals[month][1] != price), None):
                yield (
                    f"{place}: {rivals[month][0]} gives {month:%B %Y} another {SIDES[side]} "
                    "price, for a period "
                    "of the same length. Keep only one."
                )


def curve_sheet(on: date, location: str, quotes: list[Quote]) -> Sheet:
    rows: list[list[Value]] = [
        [each.first if each.first == each.last else each.period, each.on_peak, each.off_peak, on, location]
        for each in quotes
    ]
    return Sheet("Forward curve", [column.heading for column in COLUMNS], rows)


def example_sheet(today: date, location: str) -> Sheet:
    """Made-up prices: twelve months, then a calendar year."""
    months = [month_start(today, n) for n in range(12)]
    extra = {1: 18, 2: 12, 7: 14, 8: 9, 12: 5}
    quotes = [
        Quote(m, m, Decimal("48.50") + extra.get(m.month, 0), Decimal("35.25") + extra.get(m.month, 0))
        for m in months
    ]
    year = date(today.year + 1, 1, 1)
    quotes.append(Quote(year, year.replace(month=12), Decimal("54.00"), Decimal("40.75")))
    return curve_sheet(today, location, quotes)
