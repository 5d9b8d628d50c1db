"""Which columns of a table are times, series names and values."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import chain, islice

from formats.errors import Unreadable
from formats.hours.headings import TIME_WORDS, Heading, headed_rows, words_of
from formats.hours.terms import HOUR
from formats.hours.times.clocks import is_utc
from formats.hours.times.stamps import (
    FIRST_MARKS,
    SECOND_MARKS,
    Stamp,
    is_blank,
    is_number,
    is_range,
    read_hour_heading,
    read_hour_number,
    read_stamp,
    read_time,
)
from formats.hours.unit_evidence import unit_called
from formats.hours.units import unit_in
from formats.reading.tables import Table
from formats.values.cells import Cell, Row, heading_key, text_of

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
_ID_WORDS = {"id", "ptid", "pnode", "node", "bus", "meter", "account"}
_ROW_WORDS = {"row", "record", "reading", "line", "transaction"}
_NOTE_WORDS = {"note", "notes", "comment", "comments", "remark", "remarks", "description"}
_FLAG_WORDS = {"dst", "daylight", "repeated", "repeat", "duplicate", "dup", "fold", "occurrence", "summer"}
_FLAGS = {
    "y",
    "n",
    "yes",
    "no",
    "t",
    "f",
    "true",
    "false",
    "0",
    "1",
    "d",
    "s",
    "dst",
    *FIRST_MARKS,
    *SECOND_MARKS,
}
_SEASONS = {"daylight", "standard", "dst", "std"}
_ZONE_CODE = re.compile(
    r"(?i)(utc|gmt)( ?[+-][\d:]+)?|[ecmp][sdp]t|[+-]\d\d:\d\d|(america|us|etc)/\S+|[a-z ]{5,30} time"
)
_UNIT_AFTER = r"[ _]*[(\[]?[kmg]?wh?[)\]]?"
_AROUND_A_TIME = re.compile(rf"(?i)^[a-z][a-z _()-]{{0,30}}(?=\d)|{_UNIT_AFTER}$")
_PART_NUMBER = re.compile(rf"(?i)(?:[a-z][a-z _#.-]{{0,20}})?([0-9]{{1,3}})(?:{_UNIT_AFTER})?")
_SAMPLE_ROWS = 300
_SAMPLE_CELLS = 16_000
_MOST_NAME_COLUMNS = 20


@dataclass(slots=True)
class Layout:
    headings: list[Heading]
    # A whole time stamp; or a date, with `hour` or with a column for each hour.
    when: int = 0
    hour: int | None = None
    hour_columns: dict[int, float] = field(default_factory=dict)
    # Such as 00:00-01:00.
    hours_are_ranges: bool = False
    values: list[int] = field(default_factory=list)
    names: list[int] = field(default_factory=list)
    # Of the names, those that are numbers beside a name in words.
    ids: list[int] = field(default_factory=list)
    # Of the values, those with nothing in their first rows.
    unfilled: list[int] = field(default_factory=list)
    units: list[int] = field(default_factory=list)
    remarks: list[int] = field(default_factory=list)
    zone: int | None = None
    # Tells the two fall hours apart.
    flag: int | None = None
    has_other_times: bool = False
    # Counts parts from 1, through the hour if there is one, else through the day; or gives their minute.
    part: int | None = None
    part_length: timedelta | None = None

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


@dataclass(frozen=True, slots=True, eq=False)
class _Column:
    place: int
    heading: Heading
    sample: list[Cell]
    is_unfilled: bool

    @property
    def texts(self) -> set[str]:
        return {text_of(cell).casefold() for cell in self.sample}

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
        if self.words & _FLAG_WORDS and self.texts <= _FLAGS:
            return False
        return self.mostly(lambda cell: read_time(cell) is not None) or bool(
            self.words & _HOUR_WORDS and self.mostly(lambda cell: read_hour_number(cell) is not None)
        )

    @property
    def holds_words(self) -> bool:
        return bool(self.sample) and not self.mostly(is_number)


def laid_out(table: Table) -> tuple[Layout, Iterator[Row], int]:
    """With the rows under the headings, and the number of the first."""
    headings, rows, first_row = headed_rows(table)
    sample = list(islice(rows, min(_SAMPLE_ROWS, _SAMPLE_CELLS // len(headings))))
    return find_layout(headings, sample), chain(sample, rows), first_row


def find_layout(headings: list[Heading], sample: list[Row]) -> Layout:
    columns = []
    for i, heading in enumerate(headings):
        cells = [row[i] for row in sample if i < len(row)]
        filled = [cell for cell in cells if not is_blank(cell)]
        columns.append(_Column(i, heading, filled, not any(map(text_of, cells))))
    dated = [column for column in columns if column.holds_dates]
    if not dated:
        raise Unreadable("No column of dates or times was found.")
    undated = [column for column in columns if column not in dated]
    layout = Layout(headings)
    _find_times(layout, [column for column in dated if not column.words & _BOOKKEEPING] or dated, undated)
    rest = [c for c in undated if c.place not in (*layout.hour_columns, layout.part) and not c.holds_hours]
    _find_series(layout, _without_codes(layout, rest))
    return layout


def _find_times(layout: Layout, dated: list[_Column], undated: list[_Column]) -> None:
    timed = [
        c for c in dated if any((stamp := read_stamp(cell)) and stamp.since_midnight for cell in c.sample)
    ]
    hourly = {
        column.place: number
        for column in undated
        for part in column.heading.parts
        if (number := _hours_in(part)) is not None
    }
    layout.when = dated[0].place
    if timed:
        # UTC has no doubled hour, so it wins; then a heading that says which end of the hour it is.
        best = min(timed, key=lambda c: (not is_utc(str(c.heading)), not stamps_named(str(c.heading))))
        layout.when = best.place
        layout.has_other_times = len({is_utc(str(column.heading)) for column in timed}) > 1
    elif across := _parts_across(undated):
        layout.hour_columns, layout.part_length = across
    elif len(hourly) >= 23:
        layout.hour_columns = hourly
    elif (counted := _counted_parts(undated, (48, 96, 288))) and not any(
        column.holds_hours for column in undated if column is not counted[0]
    ):
        layout.part, layout.part_length = counted[0].place, 24 * HOUR / counted[1]
    elif hours := [column for column in undated if column.holds_hours]:
        # On the same clock as the date beside it.
        best = min(
            hours,
            key=lambda c: (
                is_utc(str(c.heading)) != is_utc(layout.heading(layout.when)),
                not c.words & {"hour", "he", "hb", "hr"} and not c.mostly(read_time),
            ),
        )
        layout.hour, layout.hours_are_ranges = best.place, best.mostly(is_range)
        layout.has_other_times = len({is_utc(str(column.heading)) for column in hours}) > 1
        others = [column for column in undated if column is not best]
        if counted := _counted_parts(others, (2, 4, 6, 12)):
            layout.part, layout.part_length = counted[0].place, HOUR / counted[1]
        else:
            layout.part = next((c.place for c in others if c.words in ({"minute"}, {"min"})), None)
    else:
        heading = layout.heading(layout.when)
        raise Unreadable(
            f"The column {heading!r} has dates but no hours, and no other column gives the hours."
        )


def _hours_in(heading: str) -> float | None:
    stamp = read_time_heading(heading)
    if stamp and stamp.since_midnight is not None:
        return stamp.since_midnight / HOUR
    return read_hour_heading(heading)


def read_time_heading(heading: str) -> Stamp | None:
    """A time of day, which may stand between a word and a unit, as in "Interval ending 00:30 (kWh)"."""
    return read_time(heading) or read_time(_AROUND_A_TIME.sub("", heading))


def _parts_across(columns: list[_Column]) -> tuple[dict[int, float], timedelta] | None:
    """Columns that count a day's parts from 1: where each begins, in hours, and their length."""
    numbers = {
        column.place: int(found[1])
        for column in columns
        for part in column.heading.parts
        if (found := _PART_NUMBER.fullmatch(part))
    }
    for count in (48, 96, 288):
        # A long fall day has an hour's worth more.
        if set(range(1, count + 1)) <= set(numbers.values()) <= set(range(1, count + count // 24 + 1)):
            return {place: 24 * (number - 1) / count for place, number in numbers.items()}, 24 * HOUR / count
    return None


def _counted_parts(columns: list[_Column], counts: tuple[int, ...]) -> tuple[_Column, int] | None:
    for column in columns:
        if column.words & {"interval", "period", "quarter"} and column.mostly(is_number):
            numbers = {int(text) for text in column.texts if text.isdecimal() and len(text) < 4}
            for count in counts:
                # A long fall day has an hour's worth more.
                if set(range(1, count + 1)) <= numbers <= set(range(1, count + count // 24 + 1)):
                    return column, count
    return None


def _without_codes(layout: Layout, columns: list[_Column]) -> list[_Column]:
    """Takes out those that say how to read a row: its unit, its zone, which fall hour it is."""
    rest = []
    for column in columns:
        words, texts = column.words, column.texts
        names_a_zone = words >= {"time", "zone"} or words & {"timezone", "tz", "clock", "offset"}
        has_units = column.mostly(lambda cell: len(text_of(cell)) > 1 and unit_called(text_of(cell)))
        if (
            column.heading.keys & set(UNIT_COLUMNS)
            or has_units
            or (words & {"uom", "units"} and column.holds_words)
        ):
            layout.units.append(column.place)
        elif (words & _FLAG_WORDS and texts <= _FLAGS) or (
            names_a_zone and texts and texts <= _FLAGS - _SEASONS - {"0"}
        ):
            layout.flag = column.place
        elif (
            names_a_zone
            or column.mostly(lambda cell: _ZONE_CODE.fullmatch(text_of(cell)))
            or (len(texts) > 1 and texts <= _SEASONS)
        ):
            if not any(text.startswith("real") for text in texts):
                layout.zone = column.place
        else:
            rest.append(column)
            if texts and texts <= _SEASONS and layout.flag is None:
                layout.flag = column.place
            if words & _NOTE_WORDS or not words:
                layout.remarks.append(column.place)
    return rest


def _find_series(layout: Layout, columns: list[_Column]) -> None:
    neither = {*_CALENDAR_COLUMNS, *_NOT_NAMES}
    rest = [
        column
        for column in columns
        if heading_key(str(column.heading)) not in neither
        or (column.words == {"id"} and 2 * len(column.texts) < len(column.sample))
    ]
    known = [c for key in NAME_COLUMNS for c in rest if key in c.heading.keys]
    names = [*known, *(column for column in rest if column not in known and column.holds_words)]
    taken = {column.place for column in names}
    ids = [column for column in rest if column.place not in taken and _holds_ids(column)]
    figures = [
        c for c in rest if c.place not in taken and not heading_key(str(c.heading)).startswith(_NOT_VALUES)
    ]
    numbered = {column.place for column in ids}
    layout.values = [c.place for c in figures if c.place not in numbered] or [c.place for c in figures]
    layout.unfilled = [column.place for column in figures if column.is_unfilled]
    ids = [
        c for c in ids if (layout.hour_columns or c.place not in layout.values) and not c.words & _ROW_WORDS
    ]
    layout.names = [column.place for column in (*names, *ids)][:_MOST_NAME_COLUMNS]
    layout.ids = [column.place for column in ids] if names else []


def _holds_ids(column: _Column) -> bool:
    if heading_key(str(column.heading)) in _ID_COLUMNS or "id" in column.words:
        return True
    return bool(column.words & _ID_WORDS) and column.words <= {*_ID_WORDS, "no", "number", "num", "code"}
