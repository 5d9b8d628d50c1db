"""A series' rows as readings: each with its day, its time and its cell."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta, tzinfo
from itertools import pairwise

from formats.errors import Unreadable
from formats.hours.layout import Layout, read_time_heading, stamps_named
from formats.hours.series import Numbered, is_false
from formats.hours.terms import AS_USUAL, HOUR, Choices, FaultyRows, NeedsChoice
from formats.hours.times.clock_evidence import length_of
from formats.hours.times.clocks import clock_labelled, is_utc
from formats.hours.times.marks import with_repeats_marked
from formats.hours.times.placing import Reading
from formats.hours.times.stamps import Stamp, day_in, is_blank, offset_of, read_hour, read_stamp, read_time
from formats.values.cells import Cell, Row, text_of
from formats.values.dates import AmbiguousDates, DayOrder, day_order_of

_WALL_CLOCK = ("local", "local time", "prevailing")
_SPELT_OUT = re.compile(r"([ecmp])[a-z]+ ([sd])(?:tandard|aylight)(?: savings?)?(?: time)?")
_SEASON = re.compile(r"(daylight|standard|dst|std|summer|winter)(?: savings?)?(?: time)?")
_NOTHING = Choices()


@dataclass(slots=True)
class Timeline:
    readings: list[Reading] = field(default_factory=list)
    # Rows with something in them but no time that can be read.
    undated: list[tuple[int, str]] = field(default_factory=list)
    # Rows with more cells than headings, whose value may be cut short.
    ragged: set[int] = field(default_factory=set)
    outside: int = 0
    # Hours are numbers, which may count through a long or short day, and not times on a clock.
    numbered: bool = False
    # The zone that every row names, if they all name the same.
    zone_label: str = ""
    has_dotted_dates: bool = False
    days: tuple[date, date] | None = None
    is_oldest_first: bool = True
    # The readings of each day on which clocks change, in the period or not.
    clock_changes: dict[date, list[Reading]] = field(default_factory=dict)


def timeline_of(
    layout: Layout,
    rows: list[Numbered],
    value: int,
    choices: Choices,
    first: date,
    last: date,
    *,
    zone: tzinfo | None = None,
    usual: Choices = _NOTHING,
) -> Timeline:
    """Only the days from `first` to `last`; the rest are counted."""
    timeline = Timeline()
    stamped = [(number, row, read_stamp(row[layout.when])) for number, row in rows]
    written = {stamp.day for _, _, stamp in stamped if stamp}
    order = _order(written, choices, usual)
    days = {text: day_in(text, order) for text in written}
    if known := [day for day in days.values() if day]:
        timeline.days = min(known), max(known)
    # Where rows say which is current, the others are gone already.
    version = layout.column("version nbr") if layout.column("row is current") is None else None
    verified = layout.column("is verified")
    timeline.has_dotted_dates = any(re.fullmatch(r"\d\d?\.\d\d?\.\d+", str(text)) for text in written)
    # Beside times in UTC, a column of zones says where the meter is.
    zone_column, labels = None if is_utc(layout.time_headings) else layout.zone, list[str]()
    columns = _hour_columns(layout)
    for number, row, stamp in stamped:
        day = days[stamp.day] if stamp else None
        is_outside = day and not first <= day <= last
        changes = day and zone and length_of(day, zone) != 24
        timeline.outside += bool(is_outside)
        if is_outside and not changes:
            continue
        times = list(_times(layout, columns, row, stamp, value, timeline)) if stamp and day else []
        if not times and any(map(text_of, row)) and not (day and layout.hour_columns) and not is_outside:
            timeline.undated.append((number, text_of(row[layout.when])))
        if any(text_of(cell) for cell in row[len(layout.headings) :]):
            timeline.ragged.add(number)
        for time, cell in times:
            assert day
            reading = Reading(
                number,
                day,
                # A spreadsheet leaves the time off midnight.
                time.since_midnight or timedelta(0),
                None,
                cell,
                version=0 if version is None else _version(row[version]),
                unverified=verified is not None and is_false(row[verified]),
                repeated=time.repeated,
                mark=time.mark or ("" if layout.flag is None else text_of(row[layout.flag]).casefold()),
            )
            if changes:
                timeline.clock_changes.setdefault(day, []).append(reading)
            if not is_outside:
                labels.append(
                    time.zone or ("" if zone_column is None else text_of(row[zone_column]).casefold())
                )
                timeline.readings.append(reading)
    _apply_zone_labels(timeline, labels)
    forward, back = _steps(timeline.readings)
    timeline.is_oldest_first = forward >= 4 * back
    readings = timeline.readings[::-1] if back > forward else timeline.readings
    readings = _in_their_days(readings, stamps_named(layout.time_headings))
    timeline.readings = with_repeats_marked(readings)
    return timeline


def _apply_zone_labels(timeline: Timeline, labels: list[str]) -> None:
    """EDT beside EST means just what it says. One label throughout is no surer than a heading."""
    short = {label: _shortened(label) for label in set(labels)}
    labels, distinct = [short[label] for label in labels], set(short.values())
    offsets = {label: offset_of(label) for label in distinct}
    if len(distinct) == 1 and (clock_labelled(labels[0]) or offsets[labels[0]] is None):
        timeline.zone_label = labels[0]
        return
    for place, (reading, label) in enumerate(zip(timeline.readings, labels, strict=True)):
        if season := _SEASON.fullmatch(label):
            timeline.readings[place] = reading._replace(mark=season[1])
        elif label and offsets[label] is None:
            raise FaultyRows(
                f"Row {reading.row}: the time zone {label[:40]!r} is not recognized. Use an offset or UTC."
            )
        elif label:
            timeline.readings[place] = reading._replace(offset=offsets[label])


def _shortened(label: str) -> str:
    if found := _SPELT_OUT.fullmatch(label):
        return f"{found[1]}{found[2]}t"
    if re.fullmatch(r"-(240|300|360|420|480)", label):
        # An offset in minutes.
        return f"-{int(label[1:]) // 60}"
    return "" if label in _WALL_CLOCK else "utc" if label == "0" else label


def _steps(readings: list[Reading]) -> tuple[int, int]:
    """How often the next row is later, and how often earlier."""
    steps = Counter(
        later.wall > earlier.wall for earlier, later in pairwise(readings) if later.wall != earlier.wall
    )
    return steps[True], steps[False]


def _in_their_days(readings: list[Reading], stamps: str) -> list[Reading]:
    """Its place shows that a 0:00 ends its day, or that an hour 25 is the repeated hour 2."""
    for place in range(2, len(readings)):
        run = readings[place - 2 : place + 1]
        hours = [reading.since_midnight / HOUR for reading in run] if run[0].day == run[2].day else []
        if hours[2:] == [0] and hours[1] >= 23 and hours[0] < hours[1] < 24 and stamps != "beginning":
            readings[place] = run[2]._replace(since_midnight=24 * HOUR)
        elif hours == [1, 2, 25]:
            readings[place] = run[2]._replace(since_midnight=2 * HOUR, repeated=True)
    return readings


def _version(cell: Cell) -> int:
    text = text_of(cell)
    return int(text) if text.isdecimal() and len(text) < 9 else 0


def _order(written: set[str | date], choices: Choices, usual: Choices) -> DayOrder:
    if choices.dates:
        return DayOrder(choices.dates)
    try:
        return day_order_of(sorted(written, key=str))
    except AmbiguousDates as error:
        if usual.dates:
            return DayOrder(usual.dates)
        raise NeedsChoice(str(error), "dates", [order.value for order in DayOrder]) from None


def _hour_columns(layout: Layout) -> dict[int, Stamp]:
    """A column that repeats an earlier one's hour is there for the long fall day."""
    columns: dict[int, Stamp] = {}
    seen = set()
    for i, number in layout.hour_columns.items():
        stamps = (read_time_heading(part) or read_hour(part) for part in layout.headings[i].parts)
        stamp = next(filter(None, stamps), Stamp(""))
        columns[i] = Stamp(
            "",
            timedelta(seconds=round(number * 3600)),
            "",
            stamp.repeated or (number in seen and not stamp.mark),
            stamp.mark,
        )
        seen.add(number)
    return columns


def _times(
    layout: Layout, columns: dict[int, Stamp], row: Row, stamp: Stamp, value: int, timeline: Timeline
) -> Iterator[tuple[Stamp, Cell]]:
    if columns:
        timeline.numbered = True
        yield from ((time, row[i]) for i, time in columns.items() if not is_blank(row[i]))
    elif layout.part is not None:
        timeline.numbered = True
        hour = (
            Stamp("") if layout.hour is None else read_hour(row[layout.hour]) or read_time(row[layout.hour])
        )
        if hour and (part := text_of(row[layout.part])).isdecimal() and len(part) < 4:
            into = (
                (int(part) - 1) * layout.part_length if layout.part_length else timedelta(minutes=int(part))
            )
            yield hour._replace(since_midnight=(hour.since_midnight or timedelta(0)) + into), row[value]
    elif layout.hour is None:
        yield stamp, row[value]
    elif time := read_time(row[layout.hour]):
        yield time, row[value]
    elif hour := read_hour(row[layout.hour]):
        timeline.numbered = True
        yield hour, row[value]


def settle_stamps(
    layout: Layout, titles: list[str], timeline: Timeline, choices: Choices, *, usual: Choices = _NOTHING
) -> tuple[str, str]:
    """Whether times mark an hour's beginning or its end, and how that is known."""
    heading = layout.heading(layout.when if layout.hour is None else layout.hour)
    said, how = stamps_named(layout.time_headings), "as the heading says"
    if layout.hours_are_ranges:
        said, how = "beginning", "because each time is the start of a range"
    if layout.part_length and layout.hour is None:
        return "beginning", "because the intervals are numbered from 1"
    hours = {reading.since_midnight / HOUR for reading in timeline.readings}
    # A clock shows 0:00 at either end of an hour, but never 24:00 at its beginning.
    numbers = hours if timeline.numbered else hours & {24}
    if not said and len(numbers & {0, 24}) == 1:
        said, how = (
            ("beginning", "because the hours start at 0")
            if 0 in numbers
            else ("ending", "because the hours run to 24")
        )
    if not said:
        about_hours = [
            title for title in titles if re.search(r"(?i)hour(?!ly)|interval (end|begin|start)", title)
        ]
        said, how = stamps_named(" ".join(about_hours)), "as the title says"
    if said and choices.stamps and said != choices.stamps:
        raise Unreadable(
            f"The times in {heading!r} are hour-{said}, {how}, so they cannot be read as "
            f"hour-{choices.stamps}."
        )
    if not said and not choices.stamps and usual.stamps:
        return usual.stamps, AS_USUAL
    if not said and not choices.stamps:
        message = (
            f"The file does not say whether the times in {heading!r} mark the beginning or the end of each "
            "hour."
        )
        raise NeedsChoice(message, "stamps", ["beginning", "ending"])
    return (said, how) if said else (choices.stamps, "as you chose")
