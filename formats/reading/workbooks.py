"""A workbook's cells. A few kilobytes can describe gigabytes of them, so this runs in a process apart."""

import io
import pickle
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from formats.errors import Unreadable
from formats.reading.limits import DAMAGED_WORKBOOK, MAX_COLUMNS, MAX_ROW_CHARACTERS, MAX_SHEETS, STRAY_CELLS
from formats.reading.markup import MarkupSheet, markup_sheets
from formats.reading.tables import is_markup

_CHUNK_CELLS = 20_000


def packed_sheets(
    books: list[bytes], max_cells: int, max_characters: int, unmerge: bool
) -> Iterator[tuple[int, str, list[bytes]]]:
    """Each visible sheet: its book's place, its name, and its rows in packed lists. Limits are for all."""
    cells = characters = 0
    for place, name, sheet in _visible(books, max_cells):
        height, width = (last + 1 for last in sheet.end or (0, 0))
        if width > MAX_COLUMNS:
            raise Unreadable(
                f"The sheet {name!r} has more than the limit of {MAX_COLUMNS:,} columns. {STRAY_CELLS}"
            )
        # An empty row costs about as much as four cells.
        if (cells := cells + height * max(width, 4)) > max_cells:
            raise Unreadable(f"The workbook spans more than the limit of {max_cells:,} cells. {STRAY_CELLS}")
        with _refusing(_unopened(name)):
            rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        if unmerge:
            _unmerge(rows, sheet, max_cells)
        for number, row in enumerate(rows):
            if row.count("") == len(row):
                rows[number] = []
                continue
            length = sum([len(cell) for cell in row if type(cell) is str])
            characters += length
            if length > MAX_ROW_CHARACTERS or characters > max_characters:
                raise Unreadable(f"The sheet {name!r} contains far more text than a table of figures should.")
        step = _CHUNK_CELLS // width
        yield (
            place,
            name,
            [zlib.compress(pickle.dumps(rows[n : n + step]), 1) for n in range(0, height, step)],
        )


def _visible(books: list[bytes], max_cells: int) -> Iterator[tuple[int, str, CalamineSheet | MarkupSheet]]:
    opened = 0
    for place, content in enumerate(books):
        if is_markup(content):
            yield from ((place, each.name, each) for each in markup_sheets(content, max_cells))
            continue
        with _refusing(DAMAGED_WORKBOOK):
            workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for each in workbook.sheets_metadata:
            if (opened := opened + 1) > MAX_SHEETS:
                raise Unreadable(f"The file has more than the limit of {MAX_SHEETS} sheets.")
            if each.visible == SheetVisibleEnum.Visible:
                with _refusing(_unopened(each.name)):
                    sheet = workbook.get_sheet_by_name(each.name)
                yield place, each.name, sheet


def _unopened(sheet: str) -> str:
    return f"The sheet {sheet[:40]!r} cannot be opened: it is damaged, or spans too many cells. {STRAY_CELLS}"


@contextmanager
def _refusing(message: str) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except BaseException:
        # The library's panics are not Exceptions.
        raise Unreadable(message) from None


def _unmerge(rows: list[list[Any]], sheet: CalamineSheet | MarkupSheet, max_cells: int) -> None:
    """A date or a heading comes to stand in every cell that it covers. A title or a figure does not."""
    filled = 0
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        value = rows[top][left] if top < len(rows) and left < len(rows[top]) else ""
        if value == "" or isinstance(value, int | float) or len(rows[top]) - rows[top].count("") < 2:
            continue
        under = rows[bottom + 1] if bottom + 1 < len(rows) else []
        columns = [left, *(i for i in range(left + 1, min(right + 1, len(under))) if under[i] != "")]
        for row in rows[top : bottom + 1]:
            for column in columns:
                row[column] = value
            if (filled := filled + len(columns)) > max_cells:
                raise Unreadable("The workbook has too many merged cells. Save it as CSV.")
