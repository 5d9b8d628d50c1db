"""Tables whose dates are not in a column, rearranged so that they are."""

import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice

from formats.errors import Unreadable
from formats.hours.headings import words_of
from formats.hours.times.stamps import is_number, is_serial, read_hour_heading, read_stamp, read_time
from formats.reading.limits import MAX_COLUMNS
from formats.reading.tables import HEADER_SEARCH_ROWS, Grid
from formats.values.cells import Cell, Row, text_of
from formats.values.dates import DayOrder, read_day

_MOST_CELLS = 1_000_000
_MOST_LABELS = 6
_DATE_IN_NAME = re.compile(r"(?<!\d)(20\d\d)[-_.]?(\d\d)[-_.]?(\d\d)(?!\d)")
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE_IN_WORDS = re.compile(
    rf"(?i)(?<![a-z\d])(?:{_MONTH}[ .-]+\d\d?|\d\d?[ ./-]+(?:{_MONTH}|\d\d?))[ .,/-]+(?:20)?\d\d(?![\d:])"
    r"|(?<!\d)20\d\d[ ./-]\d\d?[ ./-]\d\d?(?!\d)"
)
# The date of the export itself.
_STAMPED = re.compile(r"(?i)\b(created|generated|printed|exported|updated|run|as of)\b")


def turned(grid: Grid) -> Grid | None:
    """Hours down with dates across becomes a row for each day. Columns before the dates name series."""
    top = list(islice(grid.rows(), HEADER_SEARCH_ROWS + 4))
    for number, row in enumerate(top[:HEADER_SEARCH_ROWS]):
        first = next((i for i, cell in enumerate(row[:_MOST_LABELS]) if _is_day(cell)), 0)
        if first and sum(map(_is_day, row[first : first + 7])) >= 3:
            for hour in range(first):
                labels = {text_of(below[hour]) for below in top[number + 1 :] if hour < len(below)}
                if sum(map(_is_hour, labels)) >= 3:
                    rows = _transposed(grid, number, hour, first)
                    return Grid(grid.name, lambda: iter(rows), grid.separator)  # noqa: B023 - returned at once
    return None


def _is_day(cell: Cell) -> bool:
    return bool((stamp := read_stamp(cell)) and not stamp.since_midnight and not is_serial(cell))


def _is_hour(cell: Cell) -> bool:
    return read_hour_heading(text_of(cell)) is not None or read_time(cell) is not None


def _transposed(grid: Grid, header_at: int, hour: int, first: int) -> list[Row]:
    rows = grid.rows()
    *titles, header = islice(rows, header_at + 1)
    naming = [i for i in range(first) if i != hour]
    series: dict[tuple[str, ...], list[Row]] = {}
    notes: list[Row] = []
    for count, row in enumerate(rows):
        if count * len(header) > _MOST_CELLS:
            raise Unreadable(f"A table with a column for each date may have at most {_MOST_CELLS:,} cells.")
        if len(row) > hour and _is_hour(row[hour]):
            if any(map(text_of, row[len(header) :])):
                raise Unreadable(f"Row {header_at + count + 2} has more cells than there are dates.")
            padded = [*row, *[""] * (len(header) - len(row))]
            series.setdefault(tuple(text_of(padded[i]) for i in naming), []).append(padded)
        elif any(row):
            notes.append([" ".join(text_of(cell) for cell in row if not is_number(cell))])
    hours = [[text_of(row[hour]) for row in its_rows] for its_rows in series.values()]
    if any(each != hours[0] for each in hours) or len(hours[0]) > MAX_COLUMNS:
        raise Unreadable(
            "In a table with a column for each date, every series must list the same hours, each only once."
        )
    corner = text_of(header[hour])
    # The corner says what the hours are, which is a title's job once they run across.
    about = [[f"Hours: {corner}"]] if corner else []
    days = (
        [header[i], *names, *(row[i] for row in its_rows)]
        for names, its_rows in series.items()
        for i in range(first, len(header))
        if _is_day(header[i])
    )
    return [*titles[-40:], *about, ["Date", *(header[i] for i in naming), *hours[0]], *days, *notes]


def dated_by_name(grid: Grid) -> Grid | None:
    """A day's file or sheet may have only hours, with its date in its name or in a title."""
    top = list(islice(grid.rows(), HEADER_SEARCH_ROWS))
    for number, row in enumerate(top):
        headings = [text_of(cell)[:80] for cell in row[:_MOST_LABELS] if cell != ""]
        names_hours = any(
            words_of(cell) & {"hour", "he", "hb", "hr", "time", "interval"} for cell in headings
        )
        if len(headings) > 1 and names_hours and not _days_in(headings):
            titles = [text_of(cell)[:200] for above in top[:number] for cell in above[:_MOST_LABELS]]
            days = _days_in([grid.name]) or _days_in(title for title in titles if not _STAMPED.search(title))
            if len(days) != 1:
                return None
            return Grid(grid.name, partial(_dated_rows, grid, number, days.pop()), grid.separator)
    return None


def _dated_rows(grid: Grid, header_at: int, day: str) -> Iterator[Row]:
    every = grid.rows()
    titles, header = list(islice(every, header_at)), next(every)
    dated = ([day if any(map(_is_hour, row[:_MOST_LABELS])) else "", *row] for row in every)
    # As one cell, a title such as "Date | 7/1/2024" cannot pass for a row of the table.
    lines = ([" ".join(text_of(cell) for cell in row if cell != "")] for row in titles)
    return chain(lines, [["Date", *header]], dated)


def _days_in(texts: Iterable[str]) -> set[str]:
    """As written, since the order of day and month is settled over the whole table."""
    days = set()
    for text in texts:
        days |= {"-".join(found) for found in _DATE_IN_NAME.findall(text)} or {
            found
            for found in _DATE_IN_WORDS.findall(text.replace("_", " "))
            if any(read_day(found, order) for order in DayOrder)
        }
    return days
