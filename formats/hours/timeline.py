"""A series' rows as readings: each with its day, its time and its cell."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import pairwise

from formats.dates import AmbiguousDates, DayOrder, day_order_of
from formats.hours.clocks import clock_labelled
from formats.hours.layout import ZONE_COLUMNS, Layout, stamps_named
from formats.hours.placing import Reading
from formats.hours.series import Numbered, is_false
from formats.hours.stamps import (
    Stamp,
    day_in,
    is_blank,
    is_marked_as_repeated,
    offset_of,
    read_hour_number,
    read_stamp,
    read_time,
)
from formats.hours.terms import HOUR, Choices, NeedsChoice
from formats.tables import Cell, Row, Unreadable, text_of

_WALL_CLOCK = ("local", "local time", "prevailing")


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


def timeline_of(
    layout: Layout, rows: list[Numbered], value: int, choices: Choices, first: date, last: date
) -> Timeline:
    """Only the days from `first` to `last`; the rest are counted."""
    timeline = Timeline()
    stamped = [(number, row, read_stamp(row[layout.when])) for number, row in rows]
    written = {stamp.day for _, _, stamp in stamped if stamp}
    order = _order(written, choices)
    days = {text: day_in(text, order) for text in written}
    if known := [day for day in days.values() if day]:
        timeline.days = min(known), max(known)
    # Where rows say which is current, the others are gone already.
    version = layout.column("version nbr") if layout.column("row is current") is None else None
    verified = layout.column("is verified")
    timeline.has_dotted_dates = any(re.fullmatch(r"\d\d?\.\d\d?\.\d+", str(text)) for text in written)
    zone_column, labels = layout.column(*ZONE_COLUMNS), list[str]()
    for number, row, stamp in stamped:
        day = days[stamp.day] if stamp else None
        if day and not first <= day <= last:
            timeline.outside += 1
            continue
        times = list(_times(layout, row, stamp, value, timeline)) if stamp and day else []
        if not times and any(map(text_of, row)) and not (day and layout.hour_columns):
            timeline.undated.append((number, text_of(row[layout.when])))
        if any(text_of(cell) for cell in row[len(layout.headings) :]):
            timeline.ragged.add(number)
        for time, cell in times:
            assert day
            labels.append(time.zone or ("" if zone_column is None else text_of(row[zone_column]).casefold()))
            timeline.readings.append(
                Reading(
                    number,
                    day,
                    # A spreadsheet leaves the time off midnight.
                    time.since_midnight or timedelta(0),
                    None,
                    cell,
                    version=0 if version is None else _version(row[version]),
                    unverified=verified is not None and is_false(row[verified]),
                    repeated=time.repeated,
                )
            )
    _apply_zone_labels(timeline, labels)
    timeline.readings = _in_their_days(_oldest_first(timeline.readings), stamps_named(layout.time_headings))
    return timeline


def _apply_zone_labels(timeline: Timeline, labels: list[str]) -> None:
    """EDT beside EST means just what it says. One label throughout is no surer than a heading."""
    labels = ["" if label in _WALL_CLOCK else label for label in labels]
    if len(set(labels)) == 1 and clock_labelled(labels[0]):
        timeline.zone_label = labels[0]
        return
    offsets = {label: offset_of(label) for label in set(labels)}
    for place, (reading, label) in enumerate(zip(timeline.readings, labels, strict=True)):
        if label and offsets[label] is None:
            raise Unreadable(
                f"Row {reading.row}: the time zone {label[:40]!r} is not known. Use an offset or UTC."
            )
        timeline.readings[place] = reading._replace(offset=offsets[label])


def _oldest_first(readings: list[Reading]) -> list[Reading]:
    steps = Counter(
        later.wall > earlier.wall for earlier, later in pairwise(readings) if later.wall != earlier.wall
    )
    return readings[::-1] if steps[False] > steps[True] else readings


def _in_their_days(readings: list[Reading], stamps: str) -> list[Reading]:
    """Its place shows that a 0:00 ends its day, or that an hour 25 is the repeated hour 2."""
    for place in range(2, len(readings)):
        run = readings[place - 2 : place + 1]
        hours = [reading.since_midnight / HOUR for reading in run] if run[0].day == run[2].day else []
        if hours == [22, 23, 0] and stamps != "beginning":
            readings[place] = run[2]._replace(since_midnight=24 * HOUR)
        elif hours == [1, 2, 25]:
            readings[place] = run[2]._replace(since_midnight=2 * HOUR, repeated=True)
    return readings


def _version(cell: Cell) -> int:
    text = text_of(cell)
    return int(text) if text.isdecimal() and len(text) < 9 else 0


def _order(written: set[str | date], choices: Choices) -> DayOrder:
    if choices.dates:
        return DayOrder(choices.dates)
    try:
        return day_order_of(sorted(written, key=str))
    except AmbiguousDates as error:
        raise NeedsChoice(str(error), "dates", [order.value for order in DayOrder]) from None


def _times(
    layout: Layout, row: Row, stamp: Stamp, value: int, timeline: Timeline
) -> Iterator[tuple[Stamp, Cell]]:
    if layout.hour_columns:
        timeline.numbered = True
        for i, number in layout.hour_columns.items():
            if not is_blank(row[i]):
                yield Stamp("", number * HOUR, repeated=is_marked_as_repeated(layout.heading(i))), row[i]
    elif layout.hour is None:
        yield stamp, row[value]
    elif time := read_time(row[layout.hour]):
        yield time, row[value]
    elif (hour := read_hour_number(row[layout.hour])) is not None:
        timeline.numbered = True
        yield Stamp("", hour * HOUR, repeated=is_marked_as_repeated(row[layout.hour])), row[value]


def settle_stamps(layout: Layout, titles: list[str], timeline: Timeline, choices: Choices) -> tuple[str, str]:
    """Whether times mark an hour's beginning or its end, and how that is known."""
    heading = layout.heading(layout.when if layout.hour is None else layout.hour)
    said, how = stamps_named(layout.time_headings), "as its heading says"
    if layout.hours_are_ranges:
        said, how = "beginning", "as each range starts with it"
    hours = {reading.since_midnight // HOUR for reading in timeline.readings}
    # A clock shows 0:00 at either end of an hour, but never 24:00 at its beginning.
    numbers = hours if timeline.numbered else hours & {24}
    if not said and len(numbers & {0, 24}) == 1:
        said, how = (
            ("beginning", "as its hours run from 0") if 0 in numbers else ("ending", "as its hours run to 24")
        )
    if not said:
        about_hours = [title for title in titles if "hour" in title.casefold().replace("hourly", "")]
        said, how = stamps_named(" ".join(about_hours)), "as its title says"
    if said and choices.stamps and said != choices.stamps:
        raise Unreadable(
            f"The times in {heading!r} are hour-{said}, {how}, so they cannot be read as "
            f"hour-{choices.stamps}."
        )
    if not said and not choices.stamps:
        message = f"Nothing says whether the times in {heading!r} mark the beginning or the end of each hour."
        raise NeedsChoice(message, "stamps", ["beginning", "ending"])
    return (said, how) if said else (choices.stamps, "as you chose")
