"""Which columns of a table are times, series names and values."""

from collections.abc import Callable
from dataclasses import dataclass, field

from formats.hours.stamps import is_serial, read_hour_number, read_stamp, read_time
from formats.numbers import read_number
from formats.tables import Cell, Row, Unreadable, heading_key, text_of

_TIME_WORDS = {
    "date",
    "datetime",
    "timestamp",
    "time",
    "day",
    "hour",
    "interval",
    "utc",
    "ept",
    "beginning",
    "ending",
}
_HOUR_WORDS = {"hour", "he", "hb", "hr", "time", "interval", "period", "hourending", "hourbeginning"}
_SAYS = {
    "beginning": {"beginning", "begin", "start", "starting", "hb", "hourbeginning"},
    "ending": {"ending", "end", "he", "hourending"},
}
# PJM Data Miner's columns that are neither a value nor a series' name.
_NOT_VALUES = (
    "pnode id",
    "version nbr",
    "voltage",
    "system energy price",
    "congestion price",
    "marginal loss price",
)
_NOT_NAMES = (
    "nerc region",
    "mkt region",
    "type",
    "equipment",
    "voltage",
    "row is current",
    "is verified",
    "unit",
    "units",
)
_CALENDAR_COLUMNS = ("year", "month", "day", "weekday", "day of week", "week", "id", "row", "index", "no", "")
_NAMES_FIRST = ("pnode name", "zone", "load area")


@dataclass(slots=True)
class Layout:
    header: list[str]
    # A whole time stamp; or a date, with `hour` or with a column for each hour.
    when: int = 0
    hour: int | None = None
    hour_columns: dict[int, int] = field(default_factory=dict)
    values: list[int] = field(default_factory=list)
    names: list[int] = field(default_factory=list)

    def column(self, key: str) -> int | None:
        return next((i for i, heading in enumerate(self.header) if heading_key(heading) == key), None)

    @property
    def time_headings(self) -> str:
        columns = [self.when, *([] if self.hour is None else [self.hour]), *self.hour_columns]
        return " ".join(self.header[i] for i in columns)


def words_of(text: str) -> set[str]:
    spaced = "".join(
        f" {c}" if c.isupper() and before.islower() else c
        for before, c in zip(f" {text}", text, strict=False)
    )
    return {word.rstrip("0123456789") or word for word in heading_key(spaced).split()}


def stamps_named(text: str) -> str:
    """Beginning or ending, if the text says just one."""
    said = [kind for kind, marks in _SAYS.items() if words_of(text) & marks]
    return said[0] if len(said) == 1 else ""


def is_utc(heading: str) -> bool:
    return bool(words_of(heading) & {"utc", "gmt"})


def _is_number(cell: Cell) -> bool:
    return not isinstance(cell, bool) and any(read_number(cell, mark) is not None for mark in ".,")


def is_header(cells: list[str], following: list[list[str]]) -> bool:
    """The row of words before the rows of times and figures, perhaps with a row of units between."""
    names_time = _names_time(cells)
    if names_time and following and not _has_time(following[0]) and not _names_time(following[0]):
        following = following[1:] if len(following) > 1 and _has_time(following[1]) else following
    first = following[0] if following else []
    starts_data = _has_time(first) and (names_time or any(map(_is_number, first)))
    filled = sum(map(bool, cells))
    spans_table = filled >= 2 and 2 * filled > sum(map(bool, first))
    return (
        spans_table and not _has_time(cells) and (starts_data or (names_time and any(map(is_serial, first))))
    )


def _names_time(row: list[str]) -> bool:
    return any(words_of(cell) & _TIME_WORDS for cell in row)


def _has_time(row: list[str]) -> bool:
    return any(read_stamp(cell) and not is_serial(cell) for cell in row)


def find_layout(header: list[str], sample: list[Row]) -> Layout:
    columns = [[row[i] for row in sample if i < len(row) and text_of(row[i])] for i in range(len(header))]

    def mostly(i: int, test: Callable[[Cell], object]) -> bool:
        return 2 * sum(1 for cell in columns[i] if test(cell)) > len(columns[i])

    everything = range(len(header))
    dated = [
        i
        for i in everything
        if mostly(i, read_stamp) and (words_of(header[i]) & _TIME_WORDS or not mostly(i, _is_number))
    ]
    if not dated:
        raise Unreadable("No column holds dates or times.")
    timed = [
        i for i in dated if any((stamp := read_stamp(cell)) and stamp.since_midnight for cell in columns[i])
    ]
    hour_like = [
        i
        for i in everything
        if i not in dated
        and (
            mostly(i, lambda c: read_time(c) is not None)
            or (words_of(header[i]) & _HOUR_WORDS and mostly(i, lambda c: read_hour_number(c) is not None))
        )
    ]
    hourly = {
        i: number
        for i in everything
        if i not in dated and (number := read_hour_number(header[i])) is not None
    }
    layout = Layout(header, when=dated[0])
    if timed:
        # UTC has no doubled hour, so it wins; then a heading that says which end of the hour it is.
        layout.when = min(timed, key=lambda i: (not is_utc(header[i]), not stamps_named(header[i])))
    elif len(hourly) >= 23:
        layout.hour_columns = hourly
    elif hour_like:
        layout.hour = hour_like[0]
    else:
        raise Unreadable(
            f"The column {header[dated[0]]!r} has dates but no hours, and no other column gives them."
        )
    rest = [
        i
        for i in everything
        if i not in (*dated, *hour_like, *layout.hour_columns)
        and heading_key(header[i]) not in _CALENDAR_COLUMNS
    ]
    known = {i: heading_key(header[i]) for i in rest}
    names = [
        i
        for i in rest
        if known[i] not in _NOT_NAMES
        and (known[i] in _NAMES_FIRST or (columns[i] and not mostly(i, _is_number)))
    ]
    layout.names = sorted(names, key=lambda i: (*_NAMES_FIRST, known[i]).index(known[i]))
    layout.values = [
        i
        for i in rest
        if i not in names and not known[i].startswith(_NOT_VALUES) and known[i] not in _NOT_NAMES
    ]
    return layout
