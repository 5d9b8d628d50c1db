"""A small sheet with named columns, such as a list of products or a bid."""

import re
from dataclasses import dataclass
from decimal import Decimal

from formats.numbers import decimal_mark_of, read_number
from formats.tables import MEGABYTE, Cell, Unreadable, find_tables, heading_key, text_of
from formats.text import listed

MAX_SHEET_BYTES = 2 * MEGABYTE
MAX_SHEET_ROWS = 1_000
MOST_FAULTS = 10
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_NOTES = re.compile(r"\s*(note|comment|remark)s?\s*", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Column:
    key: str
    heading: str
    also: tuple[str, ...] = ()
    required: bool = True
    numeric: bool = False

    def is_headed(self, heading: str) -> bool:
        return heading_key(heading) in map(heading_key, (self.key, self.heading, *self.also))


@dataclass(frozen=True, slots=True)
class SheetRow:
    number: int
    # Only the filled cells; those of numeric columns are decimals.
    cells: dict[str, Cell | Decimal]
    # The columns that the sheet has, filled or not.
    columns: tuple[str, ...]


def read_rows(
    content: bytes, columns: list[Column], *, strict: bool = False, first_row: int = 1
) -> list[SheetRow]:
    """`strict` refuses other columns but notes, where a misspelt heading would silently lose a value."""
    required = [column for column in columns if column.required]

    def has_most(cells: list[str], following: list[list[str]]) -> bool:
        return 2 * sum(any(map(column.is_headed, cells)) for column in required) > len(required)

    tables = find_tables(content, has_most, max_bytes=MAX_SHEET_BYTES)
    if not tables:
        raise Unreadable(f"No row has the headings {listed(c.heading for c in required)}. See the template.")
    if len(tables) > 1:
        raise Unreadable(f"The sheets {listed(t.sheet for t in tables)} each hold such a table. Keep one.")
    (table,) = tables
    places = _places(table.header, columns)
    others = [heading for i, heading in enumerate(table.header) if heading and i not in places.values()]
    if strict and (unknown := [heading for heading in others if not _NOTES.fullmatch(heading)]):
        raise Unreadable(
            f"The column {unknown[0][:40]!r} is not known. Rename it as in the template, or remove it."
        )
    found: list[tuple[int, dict[Column, Cell]]] = []
    for number, row in enumerate(table.rows, start=table.header_row + first_row):
        if any(text_of(cell) for cell in row[len(table.header) :]):
            raise Unreadable(f"Row {number} has more cells than there are headings. Look for a stray comma.")
        cells = {column: row[i] for column, i in places.items() if i < len(row) and text_of(row[i])}
        if cells:
            found.append((number, cells))
        if len(found) > MAX_SHEET_ROWS:
            raise Unreadable(f"The sheet has more than the limit of {MAX_SHEET_ROWS:,} rows.")
    if not found:
        raise Unreadable("The sheet has headings but no rows under them.")
    figures = (cell for _, cells in found for column, cell in cells.items() if column.numeric)
    keys = tuple(column.key for column in places)
    mark = decimal_mark_of(figures, table.separator)
    faults = [
        f"Row {number}, {column.heading}: {text_of(cell)[:40]!r} {problem}"
        for number, cells in found
        for column, cell in cells.items()
        if (problem := _problem(column, cell, mark))
    ]
    if faults:
        raise Unreadable(" ".join(faults[:MOST_FAULTS]))
    return [
        SheetRow(number, {column.key: _value(column, cell, mark) for column, cell in cells.items()}, keys)
        for number, cells in found
    ]


def _places(header: list[str], columns: list[Column]) -> dict[Column, int]:
    places = {}
    for column in columns:
        matches = [i for i, heading in enumerate(header) if column.is_headed(heading)]
        if len(matches) > 1:
            raise Unreadable(f"The column {column.heading} appears {len(matches)} times. Keep one.")
        if matches:
            places[column] = matches[0]
        elif column.required:
            raise Unreadable(f"The column {column.heading} is missing. See the template.")
    return places


def _problem(column: Column, cell: Cell, mark: str) -> str:
    if column.numeric:
        return "is not a number." if read_number(cell, mark) is None else ""
    return "holds a control character. Retype it." if _CONTROL.search(text_of(cell)) else ""


def _value(column: Column, cell: Cell, mark: str) -> Cell | Decimal:
    if column.numeric and (number := read_number(cell, mark)) is not None:
        return number
    return text_of(cell) if isinstance(cell, str) else cell
