"""The forecast as a sheet, and from one."""

import re
from collections.abc import Callable
from datetime import date
from decimal import Decimal

from formats.errors import Unreadable
from formats.reading.records import Column, Faults, SheetRow
from formats.values.cells import Cell, text_of
from formats.values.dates import DayOrder, month_start, read_day
from formats.values.text import plain
from formats.values.units import DATE, DOLLARS_A_MWH
from formats.writing.spreadsheets import Sheet, Value
from settlement.forecast.entering import Entries, classes_of, problem_with
from settlement.forecast.history import months_to_forecast
from settlement.forecast.selectors import Expected, Forecast, forecast_of, load_key
from tenants.models import Tenant

_MWH = frozenset({"mwh", "energy", "load", "forecast", "total"})
COLUMNS = [
    Column("utility", "Utility", also=("utility name", "EDC", "company")),
    Column("customer_class", "Customer class", also=("class",)),
    # Not `DATE` itself, which would raise a question about day order that a month never needs.
    Column("month", "Month", also=("delivery month", "date", "period"), unit=DATE | {"month"}),
    Column("on_peak", "On-peak MWh", also=("peak",), numeric=True, unit=_MWH),
    Column("off_peak", "Off-peak MWh", numeric=True, unit=_MWH),
    Column("spot_price", "Spot price ($/MWh)", required=False, numeric=True, unit=DOLLARS_A_MWH),
]
_HEADER = [column.heading for column in COLUMNS]
_YEAR_FIRST = re.compile(r"(20\d\d)[-/. m]?(\d\d?|[a-z]+)", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?(?=\D+\d{4})|[a-z]+)[-/., '’]*(\d{4}|\d\d)", re.ASCII)


def forecast_sheet(tenant: Tenant, today: date) -> Sheet:
    """With an empty row for each month that has no forecast yet."""
    months = months_to_forecast(tenant, today)
    forecast, rows = forecast_of(tenant, months[0]), list[list[Value]]()
    months = sorted({*months, *(month for _, month in forecast)})
    for key, each in classes_of(tenant).items():
        for month in months:
            known = forecast.get((key, month))
            figures = (known.on_peak, known.off_peak, known.spot_price) if known else (None,) * 3
            shown = [None if figure is None else Decimal(plain(figure)) for figure in figures]
            rows.append([each.utility.name, each.name, f"{month:%Y-%m}", *shown])
    return Sheet("Forecast", _HEADER, rows)


def example_sheet(tenant: Tenant, today: date) -> Sheet:
    first = next(iter(classes_of(tenant).values()), None)
    names = (first.utility.name, first.name) if first else ("Example Power", "Residential")
    figures = [(412_500, 398_200, "52.40"), (371_900, 365_750, "47.15"), (350_300, 341_600, "41.80")]
    note = "Sample figures: replace this row"
    rows: list[list[Value]] = [
        [*names, f"{month_start(today, n):%Y-%m}", on_peak, off_peak, Decimal(price), note]
        for n, (on_peak, off_peak, price) in enumerate(figures, start=1)
    ]
    return Sheet("Forecast", [*_HEADER, "Notes"], rows)


def read_month(cell: Cell) -> date | None:
    """A month such as 2027-06 or Jun-27, or a date that is a month's first or last day."""
    text = text_of(cell).casefold()
    if found := _YEAR_FIRST.fullmatch(text):
        if month := read_day(f"{found[1]}-{found[2]}-1"):
            return month
    elif found := _YEAR_LAST.fullmatch(text):
        return read_day(f"{found[1]}/1/{found[2]}")
    days = {day for order in DayOrder if (day := read_day(cell, order))}
    ends = {month_start(day) for day in days if day.day == 1 or (month_start(day, 1) - day).days == 1}
    return ends.pop() if len(ends) == 1 else None


def entries_in(
    rows: list[SheetRow], stored: Forecast, names_of: Callable[[str, str], tuple[str, str]]
) -> Entries:
    """`names_of` gives the program's names for the sheet's. A row with no MWh withdraws its month."""
    entries: dict[tuple[str, str, date], Expected | None] = {}
    faults = []
    for row in (row for row in rows if not _is_total(row)):
        try:
            subject = _subject(row, names_of)
            if subject in entries:
                raise Unreadable(f"{subject[0]}, {subject[1]} already has a row for {subject[2]:%B %Y}.")
            entries[subject] = _expected(row, stored.get((load_key(*subject[:2]), subject[2])))
            if problem := problem_with(subject[2], entries[subject]):
                raise Unreadable(problem)
        except Unreadable as fault:
            faults.append(f"Row {row.number}: {fault}")
    if faults:
        raise Faults(faults)
    if not entries:
        raise Unreadable("The sheet has a total but no months.")
    return entries


def _is_total(row: SheetRow) -> bool:
    texts = (str(cell).casefold().rstrip(":") for cell in row.cells.values())
    is_monthly = isinstance(cell := row.cells.get("month", ""), Decimal) or read_month(cell)
    return not is_monthly and any(text.endswith(("total", "totals")) for text in texts)


def _subject(row: SheetRow, names_of: Callable[[str, str], tuple[str, str]]) -> tuple[str, str, date]:
    for column in COLUMNS[:3]:
        if column.key not in row.cells:
            raise Unreadable(f"{column.heading} is empty.")
    utility, customer_class, text = (str(row.cells[column.key]) for column in COLUMNS[:3])
    if not (month := read_month(text)):
        raise Unreadable(f"{text[:40]!r} is not a month. Write it as YYYY-MM, such as 2027-06.")
    return *names_of(utility, customer_class), month


def _expected(row: SheetRow, before: Expected | None) -> Expected | None:
    figures = {key: cell for key, cell in row.cells.items() if isinstance(cell, Decimal)}
    if not figures:
        return None
    for column in COLUMNS[3:5]:
        if column.key not in figures:
            raise Unreadable(f"{column.heading} is empty. Enter 0 if there is no load.")
    price = figures.get("spot_price") if "spot_price" in row.columns or not before else before.spot_price
    loads = figures["on_peak"], figures["off_peak"]
    # A downloaded month that comes back untouched is still the proposal's.
    is_proposed = bool(before and before.is_from_history and (before.on_peak, before.off_peak) == loads)
    return Expected(*loads, price, is_proposed)
