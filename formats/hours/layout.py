"""Which columns of a table are times, series names and values."""

from collections.abc import Callable
from dataclasses import dataclass, field

from formats.hours.clocks import is_utc
from formats.hours.headings import TIME_WORDS, Heading, words_of
from formats.hours.stamps import (
    is_blank,
    is_number,
    is_range,
    read_hour_heading,
    read_hour_number,
    read_stamp,
    read_time,
)
from formats.hours.units import unit_in
from formats.tables import Cell, Row, Unreadable, heading_key, text_of

_HOUR_WORDS = {"hour", "he", "hb", "hr", "time", "interval", "period", "hourending", "hourbeginning"}
_SAYS = {
    "beginning": {"beginning", "begin", "start", "starting", "hb", "hourbeginning"},
    "ending": {"ending", "end", "he", "hourending"},
}
# Times of the export itself, not of the hour.
_BOOKKEEPING = {
    "updated",
    "update",
    "created",
    "posted",
    "modified",
    "published",
    "revised",
    "evaluated",
    "run",
}
# PJM Data Miner's columns that are neither a value nor a series' name.
_NOT_VALUES = ("version nbr", "system energy price", "congestion price", "marginal loss price")
_NOT_NAMES = {"nerc region", "mkt region", "type", "equipment", "voltage", "row is current", "is verified"}
_CALENDAR_COLUMNS = {"year", "month", "day", "weekday", "day of week", "week", "id", "row", "index", "no", ""}
NAME_COLUMNS = ("pnode name", "zone", "load area")
# Numbers that name a series, where no words do.
_ID_COLUMNS = {"pnode id", "ptid", "class", "rate class", "rate", "code", "meter", "account"}
UNIT_COLUMNS = ("unit", "units", "uom", "unit of measure")
ZONE_COLUMNS = ("time zone", "timezone", "tz")


@dataclass(slots=True)
class Layout:
    headings: list[Heading]
    # A whole time stamp; or a date, with `hour` or with a column for each hour.
    when: int = 0
    hour: int | None = None
    hour_columns: dict[int, int] = field(default_factory=dict)
    # Such as 00:00-01:00.
    hours_are_ranges: bool = False
    values: list[int] = field(default_factory=list)
    names: list[int] = field(default_factory=list)

    def heading(self, column: int) -> str:
        return str(self.headings[column])

    def column(self, *keys: str) -> int | None:
        return next((i for i, heading in enumerate(self.headings) if not heading.keys.isdisjoint(keys)), None)

    @property
    def time_headings(self) -> str:
        columns = [self.when, *([] if self.hour is None else [self.hour]), *self.hour_columns]
        return " ".join(map(self.heading, columns))

    def unlike_the_headings(self, row: Row) -> str:
        """The first difference, in words; empty if the row only repeats them."""
        for cell, heading in zip(map(text_of, row), self.headings, strict=False):
            if cell and heading_key(cell) not in heading.keys:
                return f"{cell[:40]!r} in place of {str(heading)!r}"
        return ""


def stamps_named(text: str) -> str:
    """Beginning or ending, if the text says just one."""
    said = [kind for kind, marks in _SAYS.items() if words_of(text) & marks]
    return said[0] if len(said) == 1 else ""


@dataclass(frozen=True, slots=True)
class _Column:
    place: int
    heading: Heading
    sample: list[Cell]

    @property
    def words(self) -> set[str]:
        return words_of(str(self.heading))

    def mostly(self, test: Callable[[Cell], object]) -> bool:
        return 2 * sum(1 for cell in self.sample if test(cell)) > len(self.sample)

    @property
    def holds_dates(self) -> bool:
        # A load of 55,000 could be a spreadsheet's count of days.
        is_named = self.words & TIME_WORDS and not unit_in(str(self.heading))
        return self.mostly(read_stamp) and bool(is_named or not self.mostly(is_number))

    @property
    def holds_hours(self) -> bool:
        return self.mostly(lambda cell: read_time(cell) is not None) or bool(
            self.words & _HOUR_WORDS and self.mostly(lambda cell: read_hour_number(cell) is not None)
        )

    @property
    def holds_words(self) -> bool:
        return bool(self.sample) and not self.mostly(is_number)


def find_layout(headings: list[Heading], sample: list[Row]) -> Layout:
    columns = [
        _Column(i, heading, [row[i] for row in sample if i < len(row) and not is_blank(row[i])])
        for i, heading in enumerate(headings)
    ]
    dated = [column for column in columns if column.holds_dates]
    if not dated:
        raise Unreadable("No column holds dates or times.")
    undated = [column for column in columns if column not in dated]
    layout = Layout(headings)
    _find_times(layout, [column for column in dated if not column.words & _BOOKKEEPING] or dated, undated)
    _find_series(layout, [c for c in undated if not c.holds_hours and c.place not in layout.hour_columns])
    return layout


def _find_times(layout: Layout, dated: list[_Column], undated: list[_Column]) -> None:
    timed = [
        c for c in dated if any((stamp := read_stamp(cell)) and stamp.since_midnight for cell in c.sample)
    ]
    hourly = {
        column.place: number
        for column in undated
        for part in column.heading.parts
        if (number := read_hour_heading(part)) is not None
    }
    layout.when = dated[0].place
    if timed:
        # UTC has no doubled hour, so it wins; then a heading that says which end of the hour it is.
        best = min(timed, key=lambda c: (not is_utc(str(c.heading)), not stamps_named(str(c.heading))))
        layout.when = best.place
    elif len(hourly) >= 23:
        layout.hour_columns = hourly
    elif hours := [column for column in undated if column.holds_hours]:
        # On the same clock as the date beside it.
        best = min(hours, key=lambda c: is_utc(str(c.heading)) != is_utc(layout.heading(layout.when)))
        layout.hour, layout.hours_are_ranges = best.place, best.mostly(is_range)
    else:
        heading = layout.heading(layout.when)
        raise Unreadable(f"The column {heading!r} has dates but no hours, and no other column gives them.")


def _find_series(layout: Layout, columns: list[_Column]) -> None:
    neither = {*_CALENDAR_COLUMNS, *_NOT_NAMES, *UNIT_COLUMNS, *ZONE_COLUMNS}
    rest = [column for column in columns if heading_key(str(column.heading)) not in neither]
    known = [c for key in NAME_COLUMNS for c in rest if key in c.heading.keys]
    names = [*known, *(column for column in rest if column.holds_words and column not in known)]
    ids = [column for column in rest if heading_key(str(column.heading)) in _ID_COLUMNS]
    figures = [c for c in rest if c not in names and not heading_key(str(c.heading)).startswith(_NOT_VALUES)]
    layout.values = [column.place for column in figures if column not in ids] or [c.place for c in figures]
    layout.names = [column.place for column in names or ids if column.place not in layout.values]
