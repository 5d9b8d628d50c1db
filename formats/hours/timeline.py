"""A series' rows as readings: each with its day, its time and its cell."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta

from formats.dates import AmbiguousDates, DayOrder, day_order_of
from formats.hours.layout import Layout, is_utc, stamps_named
from formats.hours.placing import Reading
from formats.hours.series import Numbered, is_false
from formats.hours.stamps import Stamp, day_in, read_hour_number, read_stamp, read_time
from formats.hours.terms import HOUR, Choices, NeedsChoice
from formats.tables import Cell, Row, Unreadable, text_of

_BLANKS = ("", "-", "–", "—", "n/a", "na", "#n/a")


@dataclass(slots=True)
class Timeline:
    readings: list[Reading] = field(default_factory=list)
    # Rows with something in them but no time that can be read.
    undated: list[tuple[int, str]] = field(default_factory=list)
    # Rows with more cells than headings, whose value may be cut short.
    ragged: set[int] = field(default_factory=set)
    outside: int = 0
    hour_numbers: set[int] = field(default_factory=set)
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
    utc = timedelta(0) if is_utc(layout.time_headings) else None
    for number, row, stamp in stamped:
        day = days[stamp.day] if stamp else None
        if day and not first <= day <= last:
            timeline.outside += 1
            continue
        times = list(_times(layout, row, stamp, value, timeline)) if stamp and day else []
        if not times and any(map(text_of, row)) and not (day and layout.hour_columns):
            timeline.undated.append((number, text_of(row[layout.when])))
        if any(text_of(cell) for cell in row[len(layout.header) :]):
            timeline.ragged.add(number)
        for since_midnight, cell in times:
            assert stamp and day
            timeline.readings.append(
                Reading(
                    number,
                    day,
                    since_midnight,
                    utc if stamp.offset is None else stamp.offset,
                    cell,
                    version=0 if version is None else _version(row[version]),
                    unverified=verified is not None and is_false(row[verified]),
                )
            )
    return timeline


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
) -> Iterator[tuple[timedelta, Cell]]:
    if layout.hour_columns:
        timeline.hour_numbers.update(layout.hour_columns.values())
        yield from (
            (n * HOUR, row[i])
            for i, n in layout.hour_columns.items()
            if text_of(row[i]).casefold() not in _BLANKS
        )
    elif layout.hour is None:
        # A spreadsheet leaves the time off midnight.
        yield stamp.since_midnight or timedelta(0), row[value]
    elif (since_midnight := read_time(row[layout.hour])) is not None:
        yield since_midnight, row[value]
    elif (number := read_hour_number(row[layout.hour])) is not None:
        timeline.hour_numbers.add(number)
        yield number * HOUR, row[value]


def settle_stamps(layout: Layout, titles: list[str], timeline: Timeline, choices: Choices) -> tuple[str, str]:
    """Whether times mark an hour's beginning or its end, and how that is known."""
    heading = layout.header[layout.when if layout.hour is None else layout.hour]
    said, how = stamps_named(layout.time_headings), "as its heading says"
    numbers = timeline.hour_numbers or {
        r.since_midnight // HOUR for r in timeline.readings if r.since_midnight == 24 * HOUR
    }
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
