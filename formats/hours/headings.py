"""Finding a table's headings, which may take more than one row."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, islice, zip_longest

from formats.hours.times.stamps import is_number, is_serial, read_stamp
from formats.reading.tables import Table
from formats.values.cells import Row, heading_key, text_of

TIME_WORDS = frozenset(
    {"date", "datetime", "timestamp", "time", "day", "hour", "interval", "utc", "ept", "beginning", "ending"}
)
_TIME_HEADINGS = TIME_WORDS | {"start", "end"}
# What headings such as "utctime" and "HOURENDINGEST" are run together from.
_JOINABLE = (
    "timestamp|datetime|date|time|stamp|hour|interval|period|beginning|begin|start|ending|end|utc|gmt|"
    "[ecmp][sdp]t|local|standard|prevailing|zone|code|offset|dst|flag|repeated|pnode|node|id|load|price|lmp"
)
_JOINED = re.compile(rf"(?<![a-z])(?>{_JOINABLE}){{2,6}}(?![a-z])", re.IGNORECASE)
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|_")
# Enough of a row to tell what it is.
_CELLS_JUDGED = 60
_DATE_PARTS = ("year", "month", "day")


@dataclass(frozen=True, slots=True)
class Heading:
    """One column's heading, a part for each row that it takes."""

    parts: tuple[str, ...]

    def __str__(self) -> str:
        return " ".join(self.parts)

    @property
    def keys(self) -> set[str]:
        return {heading_key(text) for text in (*self.parts, str(self))}


@lru_cache(maxsize=4096)
def spaced(text: str) -> str:
    """With words that were run together set apart."""
    return _JOINED.sub(lambda run: " ".join(re.findall(f"(?i){_JOINABLE}", run[0])), _HUMP.sub(" ", text))


def words_of(text: str) -> set[str]:
    return {word.rstrip("0123456789") or word for word in heading_key(spaced(text[:200])).split()}


def is_header(cells: list[str], following: list[list[str]]) -> bool:
    """The row of words before the rows of times and figures, perhaps with a row of units between."""
    cells, following = cells[:_CELLS_JUDGED], [row[:_CELLS_JUDGED] for row in following]
    if set(_DATE_PARTS) < set(map(heading_key, filter(None, cells))):
        return True
    names_time = _names_time(cells)
    if names_time and following and not _has_time(following[0]) and not _names_time(following[0]):
        following = following[1:] if len(following) > 1 and _has_time(following[1]) else following
    first = following[0] if following else []
    if _is_preamble(cells, following, names_time):
        return False
    starts_data = _has_time(first) and (names_time or any(map(is_number, first)))
    filled = sum(map(bool, cells))
    spans_table = filled >= 2 and 2 * filled > sum(map(bool, first))
    return (
        spans_table and not _has_time(cells) and (starts_data or (names_time and any(map(is_serial, first))))
    )


def _is_preamble(cells: list[str], following: list[list[str]], names_time: bool) -> bool:
    """Labels and values above the table, such as an account's number and the dates that were asked for."""
    if not names_time and 0 < sum(map(is_number, cells)) < 20 and sum(map(bool, cells)) == 2:
        return True
    return any(_names_time(row[:1]) and not _has_time(row[:1]) for row in following[:1]) or any(
        _names_time(row) and _is_all_words(row) and sum(map(bool, row)) > 1 for row in following[1:]
    )


def _names_time(row: list[str]) -> bool:
    return any(words_of(cell) & _TIME_HEADINGS for cell in row)


def _has_time(row: list[str]) -> bool:
    return any(read_stamp(cell) and not is_serial(cell) for cell in row)


def headed_rows(table: Table, whole_dates: bool = True) -> tuple[list[Heading], Iterator[Row], int]:
    """The headings, the rows under them, and the number of the first of those."""
    block, rows, first_row = [table.header], table.rows, table.header_row + 1
    following = list(islice(rows, 1))
    if table.above and following and _belongs_above(table.above[-1], table.header, following[0]):
        block.insert(0, table.above[-1])
    if following and _is_all_words(below := [text_of(cell) for cell in following[0]]):
        block.append(below)
        following, first_row = [], first_row + 1
    if len(block) > 1:
        block[0] = _spread(block[0], block[1])
    columns = zip_longest(*block, fillvalue="")
    headings = [Heading(tuple(dict.fromkeys(filter(None, column)))) for column in columns]
    if not whole_dates:
        return headings, chain(following, rows), first_row
    return (*_with_whole_dates(headings, chain(following, rows)), first_row)


def _spread(groups: list[str], headings: list[str]) -> list[str]:
    """A group's name stands over its first column only, and belongs to those that it must tell apart."""
    times, spread, group = Counter(headings), [], ""
    for above, heading in zip_longest(groups, headings, fillvalue=""):
        group = above or group
        spread.append(above or (group if heading and times[heading] > 1 else ""))
    return spread


def _belongs_above(row: list[str], header: list[str], data: Row) -> bool:
    """Otherwise it is a title."""
    if sum(map(bool, row)) < 2 or _has_time(row) or any(cell.endswith(":") for cell in row):
        return False
    filled = list(filter(None, header))
    # A first column of plain numbers with no heading only counts the rows.
    has_gaps = any(
        above and not cell and text_of(below) and (place or not is_number(below))
        for place, (above, cell, below) in enumerate(zip(row, header, data, strict=False))
    )
    are_units = all(cell.startswith("(") for cell in filled)
    return has_gaps or are_units or len(set(filled)) < len(filled) or (not row[0] and bool(header[0]))


def _is_all_words(row: list[str]) -> bool:
    return any(row) and not _has_time(row) and not any(map(is_number, row))


def _with_whole_dates(headings: list[Heading], rows: Iterator[Row]) -> tuple[list[Heading], Iterator[Row]]:
    """Where year, month and day have a column each, the first becomes the whole date."""
    places = [next((i for i, each in enumerate(headings) if part in each.keys), -1) for part in _DATE_PARTS]
    if -1 in places or any(words_of(str(each)) & {"date", "datetime", "timestamp"} for each in headings):
        return headings, rows
    year = places[0]

    def joined(row: Row) -> Row:
        parts = [text_of(row[i]) for i in places if i < len(row)]
        return [*row[:year], "-".join(filter(None, parts)), *row[year + 1 :]]

    return [*headings[:year], Heading(("Date",)), *headings[year + 1 :]], map(joined, rows)
