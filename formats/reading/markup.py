"""Web pages and XML Spreadsheet 2003, which many systems export under the name `.xls`.

Like any workbook, they are opened in a process apart. No entity is expanded and nothing is fetched.
"""

import email
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime, time
from html.parser import HTMLParser
from math import isfinite
from xml.parsers import expat

from formats.errors import Unreadable
from formats.reading.error_cells import NOT_CALCULATED
from formats.reading.limits import MAX_COLUMNS, MAX_SHEETS, STRAY_CELLS
from formats.reading.tables import decode
from formats.values.cells import Cell, text_of
from formats.values.numbers import read_number

_BLOCKS = {"p", "div", "br", "li", "caption", "h1", "h2", "h3", "h4", "h5", "h6"}
_UNSEEN = {"script", "style", "title", "xml", "select", "template"}


@dataclass
class MarkupSheet:
    """With as much of the workbook library's interface for a sheet as we use."""

    name: str
    max_cells: int
    is_visible: bool = True
    cells: dict[tuple[int, int], Cell] = field(default_factory=dict)
    merged_cell_ranges: list[tuple[tuple[int, int], tuple[int, int]]] = field(default_factory=list)

    def put(self, row: int, column: int, value: Cell, down: int = 0, across: int = 0) -> None:
        if value == "":
            return
        if len(self.cells) >= self.max_cells:
            raise _too_many(self.max_cells)
        self.cells[row, column] = value
        if down or across:
            self.merged_cell_ranges.append(((row, column), (row + down, column + across)))

    @property
    def end(self) -> tuple[int, int]:
        return max((r for r, _ in self.cells), default=0), max((c for _, c in self.cells), default=0)

    def to_python(self, skip_empty_area: bool) -> list[list[Cell]]:
        last_row, last_column = self.end
        rows: list[list[Cell]] = [[""] * (last_column + 1) for _ in range(last_row + 1)]
        for (row, column), value in self.cells.items():
            rows[row][column] = value
        return rows


def _too_many(max_cells: int) -> Unreadable:
    return Unreadable(f"The workbook spans more than the limit of {max_cells:,} cells. {STRAY_CELLS}")


def markup_sheets(content: bytes, max_cells: int) -> list[MarkupSheet]:
    if re.search(rb"<(\w+:)?Workbook\b", content[:8192].replace(b"\0", b"")):
        return _XmlSpreadsheet(max_cells).read(content)
    sheets = []
    for number, page in enumerate(_pages(content), start=1):
        sheets += _WebPage("" if number == 1 else f"Page {number}", max_cells).read(page)
    if not sheets:
        raise Unreadable(
            "The file is a web page or an XML document with no table in it. Export the data again, or open "
            "the file in Excel and save it as XLSX or CSV."
        )
    return sheets


def _pages(content: bytes) -> Iterator[str]:
    """A "single file web page" is a MIME message with a page for each sheet."""
    if not content.lstrip().lower().startswith(b"mime-version:"):
        yield decode(content)
        return
    for part in email.message_from_bytes(content.lstrip()).walk():
        if part.get_content_type() == "text/html" and isinstance(
            body := part.get_payload(decode=True), bytes
        ):
            yield decode(body)


def _whole(text: str | None, default: int) -> int:
    return int(text) if text and re.fullmatch(r"\s*[0-9]{1,9}\s*", text) else default


def _number(text: str) -> float | None:
    with suppress(ValueError):
        return number if isfinite(number := float(text)) else None
    return None


class _WebPage(HTMLParser):
    """One sheet, as Excel opens it. Text after the last table is set apart, as notes."""

    def __init__(self, name: str, max_cells: int) -> None:
        super().__init__()
        self.sheet = MarkupSheet(name, max_cells)
        self.row, self.column, self.depth, self.spanned = -1, 0, 0, 0
        self.has_table = False
        self.unseen = ""
        self.text: list[str] = []
        self.lines: list[str] = []
        # The open cell's attributes.
        self.cell: dict[str, str | None] | None = None
        # For each column, the last row that a cell above covers.
        self.covered: dict[int, int] = {}

    def read(self, page: str) -> list[MarkupSheet]:
        try:
            self.feed(page)
            self.close()
        except AssertionError:
            raise Unreadable("The web page is damaged. Export it again, or save it as XLSX or CSV.") from None
        if self.cell is not None and self.depth:
            raise Unreadable(
                "The file ends in the middle of a table cell, so it is incomplete. Export it again."
            )
        self._flush()
        notes = MarkupSheet("Notes", self.sheet.max_cells)
        for row, line in enumerate(self.lines):
            notes.put(row, 0, line)
        return [self.sheet, *[notes] * bool(self.lines)] if self.has_table else []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if self.unseen or tag in _UNSEEN:
            self.unseen = self.unseen or tag
        elif tag in ("td", "th"):
            self._flush()
            if self.column < 0 or self.row < 0:
                self._next_row()
            self.cell = dict(attrs)
        elif tag == "tr":
            self._flush()
            self._next_row()
        elif tag == "table":
            self._flush()
            self.depth, self.has_table, self.covered, self.column = self.depth + 1, True, {}, -1
        elif self.cell is None and tag in _BLOCKS:
            self._flush()
        elif tag in _BLOCKS or tag == "sup":
            # A footnote's mark must not become a figure's last digit.
            self.text.append(" ")

    def handle_endtag(self, tag: str) -> None:
        if self.unseen:
            self.unseen = "" if tag == self.unseen else self.unseen
        elif tag in ("td", "th") or (self.cell is None and tag in _BLOCKS):
            self._flush()
        elif tag in ("tr", "table", "body", "html"):
            self._flush()
            self.column, self.depth = -1, max(0, self.depth - (tag == "table"))

    def handle_data(self, data: str) -> None:
        if not self.unseen:
            self.text.append(data)

    def _next_row(self) -> None:
        for line in self.lines:
            self.row += 1
            self.sheet.put(self.row, 0, line)
        self.row, self.column, self.lines = self.row + 1, 0, []

    def _flush(self) -> None:
        text, cell = text_of("".join(self.text)) if self.text else "", self.cell
        self.text, self.cell = [], None
        if cell is None:
            self.lines += [text] * bool(text)
            return
        while self.covered.get(self.column, -1) >= self.row:
            self.column += 1
        down, across = (max(1, _whole(cell.get(span), 1)) - 1 for span in ("rowspan", "colspan"))
        across = min(across, MAX_COLUMNS)
        # Excel and LibreOffice keep a figure's full value beside its rounded text.
        exact = _number(cell.get("x:num") or cell.get("sdval") or "") if cell else None
        is_figure = exact is not None and any(
            read_number(text.rstrip("%"), mark) is not None for mark in ".,"
        )
        self.sheet.put(
            self.row, self.column, exact if exact is not None and is_figure else text, down, across
        )
        if down:
            self.spanned += (down + 1) * (across + 1)
            if self.spanned > self.sheet.max_cells:
                raise _too_many(self.sheet.max_cells)
            self.covered |= dict.fromkeys(range(self.column, self.column + across + 1), self.row + down)
        self.column += across + 1


class _XmlSpreadsheet:
    def __init__(self, max_cells: int) -> None:
        self.max_cells = max_cells
        self.sheets: list[MarkupSheet] = []
        self.open: list[str] = []
        self.row = self.column = -1
        self.more_rows = 0
        self.cell: dict[str, str] = {}
        self.kind = ""
        self.text: list[str] = []
        # How deep the element is whose text is being kept.
        self.keeping = 0

    def read(self, content: bytes) -> list[MarkupSheet]:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = self._refuse_doctype
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = lambda data: self.text.append(data) if self.keeping else None
        try:
            # Exports often declare one encoding and use another.
            parser.Parse(decode(content).lstrip(), True)
        except expat.ExpatError as error:
            raise Unreadable(
                f"The XML spreadsheet is damaged at line {error.lineno}: {expat.ErrorString(error.code)}. "
                "Export it again, or save it as XLSX or CSV."
            ) from None
        return [sheet for sheet in self.sheets if sheet.is_visible]

    @staticmethod
    def _refuse_doctype(*_: object) -> None:
        raise Unreadable(
            "The XML spreadsheet has a document type declaration, which is not allowed. "
            "Save it as XLSX or CSV."
        )

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag, parent = name.rpartition(":")[2], self.open[-1] if self.open else ""
        given = {key.rpartition(":")[2]: value for key, value in attributes.items()}
        self.open.append(tag)
        if (parent, tag) == ("Workbook", "Worksheet"):
            if len(self.sheets) == MAX_SHEETS:
                raise Unreadable(f"The file has more than the limit of {MAX_SHEETS} sheets.")
            self.sheets.append(MarkupSheet(given.get("Name", "")[:100], self.max_cells))
            self.row, self.more_rows = -1, 0
        elif (parent, tag) == ("Table", "Row"):
            following = self.row + self.more_rows + 1
            self.row = max(following, _whole(given.get("Index"), 0) - 1)
            self.column, self.more_rows = 0, _whole(given.get("Span"), 0)
        elif (parent, tag) == ("Row", "Cell"):
            self.column = max(self.column, _whole(given.get("Index"), 0) - 1)
            self.cell, self.kind, self.text = given, "", []
        elif (parent, tag) in (("Cell", "Data"), ("WorksheetOptions", "Visible")):
            self.kind, self.text, self.keeping = given.get("Type", "String"), [], len(self.open)

    def _end(self, name: str) -> None:
        self.keeping *= self.keeping != len(self.open)
        place = self.open[-2:]
        self.open.pop()
        if self.sheets and place == ["Row", "Cell"] and self.row >= 0:
            down, across = (_whole(self.cell.get(span), 0) for span in ("MergeDown", "MergeAcross"))
            self.sheets[-1].put(self.row, self.column, self._value(), down, across)
            self.column += across + 1
        elif self.sheets and place == ["WorksheetOptions", "Visible"]:
            self.sheets[-1].is_visible = "Hidden" not in "".join(self.text)

    def _value(self) -> Cell:
        text = "".join(self.text).strip()
        if not self.kind and "Formula" in self.cell:
            return NOT_CALCULATED
        if self.kind == "Number" and (number := _number(text)) is not None:
            return number
        if self.kind == "Boolean":
            return text == "1"
        if self.kind == "DateTime":
            with suppress(ValueError):
                # A time with a zone stays text, so that its zone is read too.
                if (at := datetime.fromisoformat(text)).tzinfo is None:
                    is_time_alone = at.date() <= date(1899, 12, 31)
                    return at.time() if is_time_alone else at.date() if at.time() == time() else at
        return text
