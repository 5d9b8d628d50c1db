"""Every hour of the period once, with a figure; and what was left aside to get there."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

from formats.errors import Unreadable
from formats.hours.faults import hour_name, missing_hours, some
from formats.hours.terms import HOUR, FaultyRows
from formats.hours.times.placing import Placed, Reading, is_filler
from formats.hours.times.stamps import is_blank
from formats.hours.times.timeline import Timeline
from formats.values.cells import text_of
from formats.values.numbers import read_number
from formats.values.text import count, listed, plain

_LARGEST = Decimal(10) ** 9


def _latest(readings: list[Reading]) -> list[Reading]:
    newest = max(reading.version for reading in readings)
    return [reading for reading in readings if reading.version == newest]


def hours_held(placed: Placed, wanted: list[datetime]) -> list[datetime]:
    """Those that have a row with something other than a blank."""
    held = [at for at in wanted if at in placed.by_hour]
    held = [at for at in held if not all(is_blank(reading.cell) for reading in _latest(placed.by_hour[at]))]
    if not held:
        raise Unreadable("The series has no figures.")
    return held


def complete(
    placed: Placed,
    timeline: Timeline,
    wanted: list[datetime],
    zone: ZoneInfo,
    mark: str,
    factor: Decimal = Decimal(1),
    days: tuple[date, date] | None = None,
) -> dict[datetime, Decimal]:
    first, last = days or (wanted[0].astimezone(zone).date(), wanted[-1].astimezone(zone).date())
    if off_hour := [r for r in timeline.readings if r.since_midnight % HOUR and first <= r.day <= last]:
        raise FaultyRows(
            "Times must be on the hour. These are not: "
            f"{some(f'row {r.row} ({r.wall:%Y-%m-%d %H:%M:%S})' for r in off_hour)}."
        )
    present = {at: _latest(placed.by_hour[at]) for at in wanted if at in placed.by_hour}
    if not present and not timeline.undated:
        span = (
            f" The rows in the file run from {timeline.days[0]} to {timeline.days[1]}."
            if timeline.days
            else ""
        )
        raise Unreadable(f"The series has no hours from {first} to {last}.{span}")
    numbers, unreadable, doubled = {}, [], []
    for at, readings in present.items():
        reading = readings[0]
        number = read_number(reading.cell, mark)
        if len(readings) > 1:
            doubled.append(f"{hour_name(at, zone)} (rows {listed(str(r.row) for r in readings[:4])})")
        elif reading.row in timeline.ragged:
            unreadable.append(f"row {reading.row} ({hour_name(at, zone)}: more cells than headings)")
        elif number is None or abs(number * factor) >= _LARGEST:
            unreadable.append(f"row {reading.row} ({hour_name(at, zone)}: {text_of(reading.cell)[:30]!r})")
        else:
            numbers[at] = number if factor == 1 else Decimal(plain(number * factor))
    impossible = [
        f"row {r.row} ({r.day}, hour {r.since_midnight // HOUR})"
        for r in placed.impossible
        if first <= r.day <= last and not is_filler(r)
    ]
    faults = [
        f"{count(len(found), 'hour')} {what}: {some(found)}."
        for found, what in (
            (doubled, "duplicated"),
            (unreadable, "unreadable"),
            (impossible, "outside the hours of that day"),
        )
        if found
    ]
    if missing := [at for at in wanted if at not in present]:
        faults.insert(0, missing_hours(missing, wanted, zone))
        faults += _undated(timeline)
    if faults:
        gives_rows = doubled or unreadable or impossible or timeline.undated
        raise (FaultyRows if gives_rows else Unreadable)(" ".join(faults))
    return numbers


def _undated(timeline: Timeline) -> list[str]:
    rows = [f"row {number} ({text[:30]!r})" for number, text in timeline.undated]
    return [f"No date and time could be read in {some(rows)}."] if rows else []


def left_aside(
    placed: Placed, timeline: Timeline, wanted: list[datetime], zone: ZoneInfo, *, allows_gaps: bool = False
) -> Iterator[str]:
    outcome = "These rows were left out." if allows_gaps else "Every hour is present without these rows."
    yield from (f"{text} {outcome}" for text in _undated(timeline))
    if fillers := sum(map(is_filler, placed.impossible)):
        yield f"Ignored {count(fillers, 'blank or zero cell')} for hours that do not exist on their day."
    used = [placed.by_hour[at] for at in wanted]
    outside = timeline.outside + len(
        {r.row for r in timeline.readings}
        - {r.row for readings in (*used, placed.impossible) for r in readings}
    )
    if outside and not allows_gaps:
        yield f"Ignored {count(outside, 'row')} outside the period."
    if superseded := sum(len(readings) - 1 for readings in used):
        yield f"Ignored {count(superseded, 'superseded row')}."
    if unverified := [at for at in wanted if _latest(placed.by_hour[at])[0].unverified]:
        yield (
            f"Kept {count(len(unverified), 'hour')} marked as unverified. The first is "
            f"{hour_name(unverified[0], zone)}."
        )
    if any(reading.since_midnight == 25 * HOUR for readings in used for reading in readings):
        yield (
            "On the day with 25 hours, the hours are read as numbered consecutively, so hour 25 is the "
            "last hour of the day."
        )
