"""A class's monthly statistics, from a sheet with a row for each month and a column for each figure."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal

from auctions.utilities.matching import bare
from formats.errors import Unreadable
from formats.hours.terms import NeedsChoice
from formats.reading.records import Column, Faults, RawSheet, is_note, open_sheet, rows_of
from formats.values.cells import Cell, heading_key, text_of
from formats.values.dates import DayOrder, month_start, read_day
from formats.values.numbers import UnclearMark, read_number
from formats.values.text import listed, plain
from formats.writing.spreadsheets import Sheet, Value
from infosite.data_room.figures import month_key
from infosite.data_room.models import Figures

MAX_COLUMNS = 30
_LONGEST_HEADING = 80
_MONTH = Column("month", "Month", ("date", "period", "billing month", "month year", "year month"))
_NAMES = {"utility": ("utility", "company", "edc", "edu"), "class": ("class", "customer class", "rate class")}
_GAPS = {"-", "–", "—", "n/a", "na", "null"}
_SUMS = {"total", "totals", "grand total", "average", "sum"}
_MARKS = {"point": ".", "comma": ","}
_PERCENT_FACTORS = {"0.25 means 25%": 100, "0.25 means 0.25%": 1}
_HEADINGS = (
    "Default service customers",
    "Shopping customers",
    "Total customers",
    "Default service peak load (MW)",
    "Total peak load (MW)",
    "Switching rate (%)",
)


def example_sheet(utility: str, customer_class: str, today: date) -> Sheet:
    rows: list[list[Value]] = []
    for n, shopping in enumerate((100_000, 101_000, 103_000)):
        figures = (400_000 - shopping, shopping, 400_000, Decimal("912.5") - n, Decimal("1240.5"))
        month = month_key(month_start(today, n - 4))
        rows.append([utility, customer_class, month, *figures, shopping / Decimal(4000)])
    return Sheet("Monthly statistics", ("Utility", "Class", "Month", *_HEADINGS), rows)


def read_monthly(
    content: bytes, names: dict[str, list[str]], known: Iterable[str], answers: dict[str, str]
) -> tuple[Figures, list[str]]:
    """The figures, and what was left out. `names` has the utility's and the class's, `known` the headings."""
    sheet = open_sheet(content, [_MONTH])
    # A row of units under the headings may repeat what they say.
    sheet = replace(sheet, header=[re.sub(r"(\([^()]+\)) \1$", r"\1", heading) for heading in sheet.header])
    keys = [heading_key(heading) for heading in sheet.header]
    month_at = next(i for i, heading in enumerate(sheet.header) if heading and _MONTH.is_headed(heading))
    year_at = keys.index("year") if "year" in keys else None
    naming = {i: what for i, key in enumerate(keys) for what in _NAMES if key in _NAMES[what]}
    rows, notes = _own_rows(sheet, month_at, naming, names)
    if not rows:
        raise Unreadable("The sheet has headings but no months under them.")
    spelled = {_column_key(name): name for name in known}
    places: dict[Column, int] = {}
    for i, heading in enumerate(sheet.header):
        if i in (month_at, year_at, *naming) or is_note(heading) or not any(row[i] != "" for _, row in rows):
            continue
        if not heading or len(heading) > _LONGEST_HEADING:
            raise Unreadable(f"Column {i + 1} needs a heading of up to {_LONGEST_HEADING} characters.")
        if any(_column_key(column.key) == _column_key(heading) for column in places):
            raise Unreadable(f"The column {heading!r} appears twice. Keep one.")
        name = spelled.get(_column_key(heading), heading)
        places[Column(name, name, numeric=True)] = i
    if not 0 < len(places) <= MAX_COLUMNS:
        raise Unreadable(f"The sheet must have 1 to {MAX_COLUMNS} columns of figures beside its months.")
    months = _months(rows, month_at, year_at)
    try:
        bare_rows = [(number, list(map(_without_percent, row))) for number, row in rows]
        mark = _MARKS.get(answers.get("decimal", ""), "")
        read = rows_of(RawSheet(sheet.header, bare_rows, sheet.separator), places, decimal_mark=mark)
    except UnclearMark as unclear:
        raise NeedsChoice(unclear.problem, "decimal", list(_MARKS)) from None
    factors = {
        column.key: _percent_factor(column, [row[i] for _, row in rows], answers.get("percent", ""))
        for column, i in places.items()
    }
    figures: Figures = {column.key: {} for column in places}
    for row in read:
        for name, value in row.cells.items():
            assert isinstance(value, Decimal)
            if abs(value) >= 10**12:
                raise Unreadable(f"Row {row.number}, {name}: the figure is too large.")
            figures[name][month_key(months[row.number])] = [plain(value * factors[name])]
    return {name: values for name, values in figures.items() if values}, notes


def _percent_factor(column: Column, cells: list[Cell], answer: str) -> int:
    """A workbook shows 0.25 as 25%, and does not tell us that it does."""
    if "percent" not in _column_key(column.key) or any("%" in text_of(cell) for cell in cells):
        return 1
    numbers = [
        abs(n)
        for cell in cells
        if (n := read_number(cell, ",") if "," in text_of(cell) else read_number(cell))
    ]
    if not numbers or max(numbers) > 1:
        return 1
    if not answer:
        message = f"No figure in the column {column.heading!r} is above 1, so its figures may be fractions."
        raise NeedsChoice(message, "percent", list(_PERCENT_FACTORS))
    return _PERCENT_FACTORS[answer]


def _column_key(heading: str) -> str:
    # "Shopping" and "Shopping %" are different columns.
    return heading_key(heading.replace("%", " percent "))


def _without_percent(cell: Cell) -> Cell:
    if not isinstance(cell, str):
        return cell
    return "" if text_of(cell).casefold() in _GAPS else text_of(cell).removesuffix("%")


def _own_rows(
    sheet: RawSheet, month_at: int, naming: dict[int, str], names: dict[str, list[str]]
) -> tuple[list[tuple[int, list[Cell]]], list[str]]:
    rows, notes = [], []
    for number, row in sheet.rows:
        texts = [text_of(cell) for cell in row if text_of(cell)]
        is_footnote = len(texts) == 1 and len(texts[0].split()) > 2 and not _read_month(texts[0])
        if is_footnote or _SUMS & {heading_key(text_of(row[i])) for i in {0, month_at} - naming.keys()}:
            notes.append(f"Row {number} ({texts[0][:40]!r}) was left out because it is not a month.")
        else:
            rows.append((number, row))
    for place, what in naming.items():
        if blank := [number for number, row in rows if not text_of(row[place])]:
            raise Faults([f"Row {number} does not name its {what}." for number in blank])
        own = [each for each in rows if bare(text_of(each[1][place])) in map(bare, names[what])]
        others = sorted({text_of(row[place])[:60] for _, row in rows} - {text_of(r[place]) for _, r in own})
        if rows and not own:
            raise Unreadable(f"No row is for {names[what][0]}. The sheet names {listed(others[:12])}.")
        notes += [f"The rows for {listed(others[:12])} were left out."] if others else []
        rows = own
    return rows, notes


def _months(rows: list[tuple[int, list[Cell]]], month_at: int, year_at: int | None) -> dict[int, date]:
    cells = {number: row[month_at] for number, row in rows}
    if year_at is not None:
        for number, row in rows:
            if re.fullmatch(r"\d\d?|[^\W\d]+\.?", text := text_of(row[month_at])):
                cells[number] = f"{text_of(row[year_at])}-{text.rstrip('.')}"
    # Read in the wrong order, the first days of a year's months would all fall in January.
    readings = [{n: _read_month(cell, order) for n, cell in cells.items()} for order in DayOrder]
    months = max(readings, key=lambda found: len(set(found.values()) - {None}))
    if faults := list(_month_faults(cells, months)):
        raise Faults(faults)
    return {number: month for number, month in months.items() if month}


def _month_faults(cells: dict[int, Cell], months: dict[int, date | None]) -> Iterator[str]:
    seen: dict[date, int] = {}
    for number, month in months.items():
        if month is None or not 1990 <= month.year <= 2099:
            yield f"Row {number}: {text_of(cells[number])[:40]!r} is not a month such as 2024-07."
        elif (first := seen.setdefault(month, number)) != number:
            yield f"Rows {first} and {number} are both for {month:%B %Y}."


def _read_month(cell: Cell, order: DayOrder = DayOrder.MONTH_FIRST) -> date | None:
    text = text_of(cell)
    if found := re.fullmatch(r"(\d{4})(?:[-/. M]+(\d\d?|[A-Za-z]+)|(\d\d))", text):
        cell = f"{found[1]}-{found[2] or found[3]}-1"
    elif found := re.fullmatch(r"([A-Za-z]+)[-/., ']+(\d\d|\d{4})|(\d\d?)[-/.](\d{4})", text):
        cell, order = f"{found[1] or found[3]}/1/{found[2] or found[4]}", DayOrder.MONTH_FIRST
    day = read_day(cell, order)
    return day.replace(day=1) if day else None
