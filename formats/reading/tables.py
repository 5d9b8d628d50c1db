"""Rows out of a CSV, TSV, XLSX or XLS file, however it was saved."""

import codecs
import csv
import io
import pickle
import re
import threading
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice

from formats.errors import Busy, Unreadable
from formats.reading.archives import DAMAGE, Oversized, open_zip
from formats.reading.child_process import Exceeded, Interrupted, run_in_child_process
from formats.reading.limits import DAMAGED_WORKBOOK, MAX_COLUMNS, MAX_ROW_CHARACTERS, MEGABYTE, STRAY_CELLS
from formats.values.cells import Row, text_of

HEADER_SEARCH_ROWS = 50
_UNPACKED_FACTOR = 4
_WORKBOOKS_AT_ONCE = threading.BoundedSemaphore(3)
_LONGEST_HEADING = 1_000
_MARKUP = re.compile(
    rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*(mime-version:|<(\?xml|\?mso|!doctype|!--|(\w+:)?workbook\b"
    rb"|(html|head|body|table|meta|link|style|script|title|form|div|span|font|center|h[1-6]|p|br?)[\s/>]))",
    re.IGNORECASE,
)
_SEPARATORS = "\t;|,"
# A UTF-8 character, or more non-ASCII letters in a row than a Western word has.
_NOT_WESTERN = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xa1-\xff]{3}")


@dataclass(frozen=True, slots=True)
class Grid:
    """A sheet or a text file, whose rows can be read more than once."""

    name: str
    rows: Callable[[], Iterator[Row]]
    separator: str | None = None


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
    require_size(content, max_bytes)
    if is_workbook(content):
        (grids,) = workbook_grids([content], max_bytes, unmerge=unmerge)
    else:
        grids = [text_grid(content)]
    return [table for grid in grids if (table := table_in(grid, is_header))]


def require_size(content: bytes, max_bytes: int) -> None:
    if len(content) > max_bytes:
        raise Unreadable(f"The file is larger than the limit of {max_bytes // MEGABYTE} MB.")


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")) or is_markup(content)


def is_markup(content: bytes) -> bool:
    """A web page or an XML document, in any encoding, whatever its file is named."""
    return bool(_MARKUP.match(content[:8192].replace(b"\0", b"")))


def table_in(grid: Grid, is_header: Callable[[list[str], list[list[str]]], bool]) -> Table | None:
    rows = grid.rows()
    top = list(islice(rows, HEADER_SEARCH_ROWS))
    texts = [[text_of(cell)[:_LONGEST_HEADING] if cell != "" else "" for cell in row] for row in top]
    for number, cells in enumerate(texts, start=1):
        if is_header(cells, list(islice(filter(any, texts[number:]), 2))):
            rest = chain(top[number:], rows)
            return Table(grid.name, texts[: number - 1], cells, number, rest, grid.separator)
    return None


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
                    f"Line {line} is not UTF-8, and the file is not Windows-1252 text either. "
                    "Save it as UTF-8."
                ) from None
            return "cp1252"
    return "utf-8-sig"


def text_grid(content: bytes, name: str = "") -> Grid:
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
    for start in range(0, len(content) - MAX_ROW_CHARACTERS, MAX_ROW_CHARACTERS):
        if all(content.find(end, start, start + MAX_ROW_CHARACTERS) < 0 for end in (b"\n", b"\r")):
            raise _too_long(content.count(b"\n", 0, start) + 1)
    return Grid(name, lambda: _text_rows(content, encoding, separator), separator)


def _too_long(row: int) -> Unreadable:
    return Unreadable(
        f"Row {row} is longer than the limit of {MAX_ROW_CHARACTERS:,} characters. "
        "Look for an unclosed quote, or for missing line breaks."
    )


def _text_rows(content: bytes, encoding: str, separator: str) -> Iterator[Row]:
    text = io.TextIOWrapper(io.BytesIO(content), encoding=encoding, newline="")
    number = 0

    def blocks() -> Iterator[list[str]]:
        # Quotes let one row run over any number of lines.
        while lines := text.readlines(MAX_ROW_CHARACTERS):
            before = number
            yield lines
            if number == before and text.read(1):
                raise _too_long(number + 1)

    reader = csv.reader(chain.from_iterable(blocks()), delimiter=separator, skipinitialspace=True)
    try:
        for number, row in enumerate(reader, start=1):
            if len(row) > MAX_COLUMNS:
                if any(row[MAX_COLUMNS:]):
                    raise Unreadable(f"Row {number} has more than the limit of {MAX_COLUMNS:,} columns.")
                del row[MAX_COLUMNS:]
            yield row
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


def workbook_grids(books: list[bytes], max_bytes: int, *, unmerge: bool = False) -> list[list[Grid]]:
    """The visible sheets of each. What they may cost follows from `max_bytes`, and from their own size."""
    from formats.reading.workbooks import packed_sheets

    grids: list[list[Grid]] = [[] for _ in books]
    is_small = max_bytes < 10 * MEGABYTE
    try:
        for content in books:
            if content.startswith(b"PK"):
                open_zip(content, max_bytes * _UNPACKED_FACTOR).close()
    except Oversized as fault:
        raise Unreadable(f"The workbook {fault}.") from None
    except DAMAGE:
        raise Unreadable(DAMAGED_WORKBOOK) from None
    try:
        with _WORKBOOKS_AT_ONCE:
            for place, name, chunks in run_in_child_process(
                packed_sheets,
                books,
                1_000_000 if is_small else 8_000_000,
                max_bytes,
                unmerge,
                megabytes=256 if is_small else 768,
                seconds=(2 if is_small else 5) + 2 * sum(map(len, books)) // MEGABYTE,
            ):
                grids[place].append(Grid(name, partial(_unpacked, chunks)))
    except Exceeded as limit:
        raise Unreadable(
            f"Opening the workbook takes more than the limit of {limit}. {STRAY_CELLS}"
        ) from None
    except Interrupted as error:
        raise Busy("The server is too busy to open the workbook. Try again, or save it as CSV.") from error
    return grids


def _unpacked(chunks: list[bytes]) -> Iterator[Row]:
    return chain.from_iterable(pickle.loads(zlib.decompress(chunk)) for chunk in chunks)
