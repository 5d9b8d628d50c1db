"""A small sheet with named columns, such as a list of products or a bid."""

import re
from dataclasses import dataclass
from decimal import Decimal
from difflib import SequenceMatcher

from formats.errors import Unreadable
from formats.reading.error_cells import error_in, with_errors_shown
from formats.reading.limits import MEGABYTE
from formats.reading.tables import Table, find_tables
from formats.values.cells import Cell, Row, heading_key, text_of
from formats.values.numbers import UnclearMark, decimal_mark_of, read_number
from formats.values.text import listed
from formats.values.units import after, are_units, is_unit, words_of

MAX_SHEET_BYTES = 2 * MEGABYTE
MAX_SHEET_ROWS = 1_000
MOST_FAULTS = 10
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．", "0123456789.")
_NOTES = re.compile(r"\s*(note|comment|remark)s?\s*", re.IGNORECASE)


class Faults(Unreadable):
    """Several things are wrong, each with its row."""

    def __init__(self, faults: list[str]) -> None:
        more = [f"And {len(faults) - MOST_FAULTS} more."] if len(faults) > MOST_FAULTS else []
        self.faults = faults[:MOST_FAULTS] + more
        super().__init__(" ".join(self.faults))


@dataclass(frozen=True, slots=True)
class Column:
    key: str
    heading: str
    also: tuple[str, ...] = ()
    required: bool = True
    numeric: bool = False
    # The words of its unit, from `formats.values.units`, which a heading may add.
    unit: frozenset[str] = frozenset()
    # Words that betray a heading as meant for it.
    clues: tuple[str, ...] = ()

    def _remarks(self, heading: str) -> list[set[str]]:
        found = (after(name, heading) for name in (self.key, self.heading, *self.also))
        return [words for words in found if words is not None]

    def is_headed(self, heading: str) -> bool:
        return any(words <= self.unit for words in self._remarks(heading))

    def is_headed_exactly(self, heading: str) -> bool:
        return set() in self._remarks(heading)

    def has_another_unit(self, heading: str) -> bool:
        return self.numeric and not self.is_headed(heading) and any(map(are_units, self._remarks(heading)))

    def resembles(self, heading: str) -> bool:
        key = heading_key(heading)
        is_misspelt = SequenceMatcher(None, key, heading_key(self.heading)).ratio() >= 0.85
        return is_misspelt or any(clue in key for clue in self.clues)


@dataclass(frozen=True, slots=True)
class SheetRow:
    number: int
    # Only the filled cells; those of numeric columns are decimals.
    cells: dict[str, Cell | Decimal]
    # The columns that the sheet has, filled or not.
    columns: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class RawSheet:
    """A table whose columns have no meaning yet. Each row has its number, and a cell for each heading."""

    header: list[str]
    rows: list[tuple[int, list[Cell]]]
    separator: str | None

    def filled(self, place: int) -> list[tuple[int, Cell]]:
        return [(number, row[place]) for number, row in self.rows if text_of(row[place])]


def is_note(heading: str) -> bool:
    return bool(_NOTES.fullmatch(heading))


def read_rows(
    content: bytes, columns: list[Column], *, strict: bool = False, first_row: int = 1
) -> list[SheetRow]:
    """`strict` refuses other columns but notes, where a misspelt heading would silently lose a value."""
    sheet = open_sheet(content, columns, first_row=first_row)
    return rows_of(sheet, places_in(sheet, columns, strict=strict))


def open_sheet(
    content: bytes, columns: list[Column], *, first_row: int = 1, any_headings: bool = False
) -> RawSheet:
    """With `any_headings`, a table that is wide enough will do if none has the columns' own."""
    required = [column for column in columns if column.required]

    def has_most(cells: list[str], following: list[list[str]]) -> bool:
        filled = [cell for cell in cells if cell][:100]
        found = (any(c.is_headed(cell) or c.has_another_unit(cell) for cell in filled) for c in required)
        return 2 * sum(found) > len(required)

    def is_wide(cells: list[str], following: list[list[str]]) -> bool:
        return sum(bool(cell) and read_number(cell) is None for cell in cells) >= len(required)

    if len(content) <= MAX_SHEET_BYTES:
        content = with_errors_shown(content, 4 * MAX_SHEET_BYTES)
    tables = find_tables(content, has_most, max_bytes=MAX_SHEET_BYTES, unmerge=True)
    if not tables and any_headings:
        tables = find_tables(content, is_wide, max_bytes=MAX_SHEET_BYTES, unmerge=True)
    if not tables:
        raise Unreadable(f"No row has the headings {listed(c.heading for c in required)}. See the template.")
    if len(tables) > 1:
        raise Unreadable(
            f"The sheets {listed(t.sheet for t in tables)} each contain a table with these headings. Keep "
            "only one."
        )
    return _taken_in(tables[0], first_row, columns)


def _taken_in(table: Table, first_row: int, columns: list[Column]) -> RawSheet:
    rows: list[tuple[int, Row]] = []
    for number, row in enumerate(table.rows, start=table.header_row + first_row):
        texts = [text_of(cell) if cell != "" else "" for cell in row]
        if any(texts[len(table.header) :]):
            raise Unreadable(f"Row {number} has more cells than there are headings. Look for a stray comma.")
        # Headings come again at the top of each printed page.
        if any(texts) and texts != table.header:
            rows.append((number, row))
        if len(rows) > MAX_SHEET_ROWS:
            raise Unreadable(f"The sheet has more than the limit of {MAX_SHEET_ROWS:,} rows.")
    width = len(table.header)
    even = [(number, [*map(_narrowed, row[:width]), *[""] * (width - len(row))]) for number, row in rows]
    header = table.header
    if even and _holds_units(header, [text_of(cell) for cell in even[0][1]], columns):
        units = [text_of(cell) for cell in even.pop(0)[1]]
        header = [
            f"{name} ({unit})"
            if name and unit.strip("-–— ") and is_unit(unit) and not is_note(name)
            else name
            for name, unit in zip(header, units, strict=True)
        ]
    return RawSheet(header, even, table.separator)


def _holds_units(header: list[str], cells: list[str], columns: list[Column]) -> bool:
    """A column that is none of ours, such as one of notes, may hold anything in that row."""
    ours = [
        cell
        for name, cell in zip(header, cells, strict=True)
        if cell and any(c.is_headed(name) or c.has_another_unit(name) for c in columns)
    ]
    return all(map(is_unit, ours if any(map(words_of, ours)) else cells))


def _narrowed(cell: Cell) -> Cell:
    return cell.translate(_FULL_WIDTH) if isinstance(cell, str) else cell


def candidates(header: list[str], column: Column) -> list[int]:
    """The places headed as the column. A bare heading wins over one with more words."""
    exact = [i for i, heading in enumerate(header) if heading and column.is_headed_exactly(heading)]
    return exact or [i for i, heading in enumerate(header) if heading and column.is_headed(heading)]


def places_in(sheet: RawSheet, columns: list[Column], *, strict: bool) -> dict[Column, int]:
    found = {column: candidates(sheet.header, column) for column in columns}
    taken = {place for places in found.values() for place in places}
    others = {i: heading for i, heading in enumerate(sheet.header) if heading and i not in taken}
    for column, places in found.items():
        if len(places) > 1:
            raise Unreadable(f"The column {column.heading} appears {len(places)} times. Keep only one.")
        if not places:
            _refuse_to_lose(column, [heading for i, heading in others.items() if sheet.filled(i)])
    if strict and (unknown := [heading for heading in others.values() if not is_note(heading)]):
        raise Unreadable(
            f"The column {unknown[0][:40]!r} is not recognized. Rename it to match the template, or remove "
            "it."
        )
    return {column: places[0] for column, places in found.items() if places}


def _refuse_to_lose(column: Column, others: list[str]) -> None:
    for heading in others:
        if column.has_another_unit(heading):
            raise Unreadable(
                f"The column {heading[:40]!r} uses another unit. Convert it to the unit of {column.heading}."
            )
        if column.resembles(heading):
            raise Unreadable(
                f"The column {heading[:40]!r} is not recognized, but may be {column.heading}. Rename or "
                "remove it."
            )
    if column.required:
        raise Unreadable(f"The column {column.heading} is missing. See the template.")


def rows_of(sheet: RawSheet, places: dict[Column, int], *, decimal_mark: str = "") -> list[SheetRow]:
    found = [
        (number, cells)
        for number, row in sheet.rows
        if (cells := {column: row[i] for column, i in places.items() if text_of(row[i])})
    ]
    if not found:
        raise Unreadable("The sheet has headings but no rows under them.")
    mark = decimal_mark or mark_in(sheet, places)
    faults = [
        f"Row {number}, {column.heading}: {problem}"
        for number, cells in found
        for column, cell in cells.items()
        if (problem := _problem(column, cell, mark))
    ]
    if faults:
        raise Faults(faults)
    keys = tuple(column.key for column in places)
    return [
        SheetRow(number, {column.key: _value(column, cell, mark) for column, cell in cells.items()}, keys)
        for number, cells in found
    ]


def mark_in(sheet: RawSheet, places: dict[Column, int]) -> str:
    figures = [(n, c, cell) for c, i in places.items() if c.numeric for n, cell in sheet.filled(i)]
    try:
        return decimal_mark_of((cell for _, _, cell in figures), sheet.separator)
    except Unreadable:
        for number, column, cell in figures:
            try:
                decimal_mark_of([cell], sheet.separator)
            except UnclearMark as unclear:
                raise UnclearMark(f"Row {number}, {column.heading}: {unclear.problem}") from None
        raise


def _problem(column: Column, cell: Cell, mark: str) -> str:
    if error := error_in(cell):
        return error
    shown = repr(text_of(cell)[:40])
    if column.numeric:
        return f"{shown} is not a number." if read_number(cell, mark) is None else ""
    return f"{shown} contains a control character. Retype it." if _CONTROL.search(text_of(cell)) else ""


def _value(column: Column, cell: Cell, mark: str) -> Cell | Decimal:
    if column.numeric and (number := read_number(cell, mark)) is not None:
        return number
    return text_of(cell) if isinstance(cell, str) else cell
