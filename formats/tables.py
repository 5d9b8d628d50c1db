"""Rows out of a CSV, TSV, XLSX or XLS file, however it was saved."""

import codecs
import csv
import io
import re
import unicodedata
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from itertools import chain, islice
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

Cell = str | int | float | bool | date | datetime | time | timedelta
Row = Sequence[Cell]

MEGABYTE = 1024 * 1024
HEADER_SEARCH_ROWS = 50
_UNPACKED_FACTOR = 4
_MAX_CELLS = 20_000_000
_SEPARATORS = "\t;|,"
# A UTF-8 character, or more non-ASCII letters in a row than a Western word has.
_NOT_WESTERN = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xa1-\xff]{3}")


class Unreadable(Exception):
    """The file cannot be used as it is; the message says why and what to do."""


@dataclass(frozen=True, slots=True)
class Table:
    sheet: str
    # The rows above the header, which may say what the columns do not.
    above: list[list[str]]
    header: list[str]
    header_row: int
    rows: Iterator[Row]
    # None in a workbook.
    separator: str | None

    @property
    def titles(self) -> list[str]:
        return [cell for row in self.above for cell in row if cell]


def find_tables(
    content: bytes,
    is_header: Callable[[list[str], list[list[str]]], bool],
    *,
    max_bytes: int,
    unmerge: bool = False,
) -> list[Table]:
    """Each sheet that has a row which `is_header` accepts, given that row and the next two filled ones."""
    if len(content) > max_bytes:
        raise Unreadable(f"The file is larger than the limit of {max_bytes // MEGABYTE} MB.")
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        sheets = _workbook_sheets(content, max_bytes * _UNPACKED_FACTOR, unmerge)
    else:
        sheets = [_text_sheet(content)]
    tables = []
    for name, rows, separator in sheets:
        top = list(islice(rows, HEADER_SEARCH_ROWS))
        texts = [[text_of(cell) for cell in row] for row in top]
        for number, cells in enumerate(texts, start=1):
            if is_header(cells, list(islice(filter(any, texts[number:]), 2))):
                rest = chain(top[number:], rows)
                tables.append(Table(name, texts[: number - 1], cells, number, rest, separator))
                break
    return tables


def text_of(cell: Cell) -> str:
    if isinstance(cell, float):
        # Fifteen digits are what a spreadsheet shows; the rest is binary noise.
        return f"{cell:.15g}"
    return " ".join(unicodedata.normalize("NFC", str(cell)).strip("\ufeff\u200b\x1a").split())


def heading_key(heading: str) -> str:
    """A heading without its case, spacing and punctuation."""
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", heading).casefold()))


def decode(content: bytes) -> str:
    try:
        return content.decode(_encoding(content))
    except UnicodeDecodeError:
        raise Unreadable("The file is not text in a known encoding. Save it as UTF-8.") from None


def _encoding(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    start = content[:400]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    if not content.isascii():
        try:
            content.decode()
        except UnicodeDecodeError as error:
            if _NOT_WESTERN.search(content):
                line = content.count(b"\n", 0, error.start) + 1
                raise Unreadable(
                    f"Line {line} is not UTF-8, and the file is not Western Windows text either. "
                    "Save it as UTF-8."
                ) from None
            return "cp1252"
    return "utf-8-sig"


def _text_sheet(content: bytes) -> tuple[str, Iterator[Row], str | None]:
    if content.startswith(b"%PDF"):
        raise Unreadable("This is a PDF. Save the table as CSV or XLSX.")
    encoding = _encoding(content)
    sample = content[:65536].decode(encoding, errors="replace")
    if not sample.strip():
        raise Unreadable("The file is empty.")
    if "\0" in sample:
        raise Unreadable("This is not a table. Use a CSV, TSV, XLSX or XLS file.")
    declared = re.match(r'"?sep=(.)', sample)
    separator = declared[1] if declared and declared[1] in _SEPARATORS else _separator(sample)
    lines = io.TextIOWrapper(io.BytesIO(content), encoding=encoding, newline="")
    return "", _checked(csv.reader(lines, delimiter=separator, skipinitialspace=True)), separator


def _checked(reader: Iterator[list[str]]) -> Iterator[Row]:
    try:
        yield from reader
    except csv.Error as error:
        raise Unreadable(f"The file is not valid CSV ({error}). Look for an unclosed quote.") from None
    except UnicodeDecodeError:
        raise Unreadable("The file is not text in a known encoding. Save it as UTF-8.") from None


def _separator(sample: str) -> str:
    """The one that splits most lines alike. A tie goes against the comma, which numbers hold too."""
    lines = sample.splitlines()[: HEADER_SEARCH_ROWS * 2]

    def lines_split_alike(separator: str) -> int:
        widths = Counter(len(row) for row in csv.reader(lines, delimiter=separator) if len(row) > 1)
        return max(widths.values(), default=0)

    best = max(_SEPARATORS, key=lines_split_alike)
    return best if lines_split_alike(best) else ","


def _workbook_sheets(
    content: bytes, max_unpacked: int, unmerge: bool
) -> list[tuple[str, Iterator[Row], str | None]]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        if content.startswith(b"PK"):
            _check_unpacked_size(content, max_unpacked)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        shown = (each.name for each in workbook.sheets_metadata if each.visible == SheetVisibleEnum.Visible)
        return [(name, iter(_rows(workbook.get_sheet_by_name(name), unmerge)), None) for name in shown]
    except (CalamineError, zipfile.BadZipFile, zlib.error, NotImplementedError, RuntimeError, EOFError):
        raise Unreadable(
            "The workbook cannot be opened. It may be damaged, locked with a password, or not a "
            "spreadsheet. Save it again as XLSX or CSV."
        ) from None


def _rows(sheet: "CalamineSheet", unmerge: bool) -> list[list[Cell]]:
    """Unmerged, a date or a heading stands in every cell that it covers. A title or a figure does not."""
    rows, filled = sheet.to_python(skip_empty_area=False), 0
    for (top, left), (bottom, right) in (sheet.merged_cell_ranges or ()) if unmerge else ():
        value = rows[top][left] if top < len(rows) and left < len(rows[top]) else ""
        if value == "" or isinstance(value, int | float) or sum(cell != "" for cell in rows[top]) < 2:
            continue
        under = rows[bottom + 1] if bottom + 1 < len(rows) else []
        columns = [left, *(i for i in range(left + 1, min(right + 1, len(under))) if under[i] != "")]
        for row in rows[top : bottom + 1]:
            for column in columns:
                row[column] = value
            if (filled := filled + len(row)) > _MAX_CELLS:
                raise Unreadable("The workbook has too many merged cells. Save it as CSV.")
    return rows


def _check_unpacked_size(content: bytes, limit: int) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limit:
            raise Unreadable(f"The workbook unpacks to more than the limit of {limit // MEGABYTE} MB.")
        for name in archive.namelist():
            # The reader fills in the whole rectangle, so one far-off cell could take all memory.
            if name.endswith(".xml") and "worksheets" in name and _area(archive.read(name)) > _MAX_CELLS:
                raise Unreadable(
                    f"A sheet spans more than the limit of {_MAX_CELLS:,} cells. "
                    "Delete stray cells far below or beside the table."
                )


def _area(sheet: bytes) -> int:
    width = height = 0
    columns = set()
    for match in re.finditer(rb""" r=["']([A-Za-z]{1,7})(\d{1,10})""", sheet):
        columns.add(match[1].upper())
        height = max(height, int(match[2]))
    for letters in columns:
        width = max(width, sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))))
    return width * height
