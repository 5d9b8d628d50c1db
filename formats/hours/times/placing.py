"""From times as written to hours in UTC, across the two clock changes."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from formats.errors import Unreadable
from formats.hours.terms import HOUR
from formats.hours.times.stamps import is_blank
from formats.values.cells import Cell
from formats.values.numbers import read_number


class Reading(NamedTuple):
    row: int
    day: date
    since_midnight: timedelta
    offset: timedelta | None
    cell: Cell
    version: int = 0
    unverified: bool = False
    # Marked as the second of the two fall hours.
    repeated: bool = False
    # As written beside the time, or in a column of flags.
    mark: str = ""

    @property
    def wall(self) -> datetime:
        return datetime.combine(self.day, time()) + self.since_midnight


@dataclass(slots=True)
class Placed:
    by_hour: defaultdict[datetime, list[Reading]] = field(default_factory=lambda: defaultdict(list))
    # Times that the spring change skips.
    impossible: list[Reading] = field(default_factory=list)

    @property
    def faults(self) -> int:
        return len(self.impossible) + sum(len(readings) - 1 for readings in self.by_hour.values())


def is_filler(reading: Reading) -> bool:
    return is_blank(reading.cell) or any(read_number(reading.cell, mark) == 0 for mark in ".,")


def place(readings: list[Reading], zone: tzinfo, *, ending: bool, numbered: bool) -> Placed:
    """`numbered` hours may count through a long or short day, and not follow the wall clock."""
    # Of the two fall hours, the unmarked or else the earlier row is the first.
    readings = sorted(readings, key=lambda reading: reading.repeated)
    if numbered and all(reading.offset is None for reading in readings):
        return _place_numbered(readings, zone, ending)
    if not ending:
        return _place_on_wall(readings, zone, timedelta(0), timedelta(0))
    # An hour's end is written either as its start plus one, or as what the clock then showed.
    by_start, by_clock = (
        _place_on_wall(readings, zone, HOUR, timedelta(0)),
        _place_on_wall(readings, zone, timedelta(0), HOUR),
    )
    return min(by_start, by_clock, key=lambda placed: placed.faults)


def _place_on_wall(
    readings: list[Reading], zone: tzinfo, before: timedelta, after: timedelta, placed: Placed | None = None
) -> Placed:
    placed = placed or Placed()
    seen: Counter[tuple[datetime, int]] = Counter()
    for reading in readings:
        if reading.offset is not None:
            placed.by_hour[(reading.wall - reading.offset - before - after).replace(tzinfo=UTC)].append(
                reading
            )
            continue
        wall = reading.wall - before
        at = wall.replace(tzinfo=zone, fold=min(1, seen[wall, reading.version])).astimezone(UTC)
        is_spare = reading.repeated and seen[wall, reading.version] and not _comes_twice(wall, zone)
        seen[wall, reading.version] += 1
        if at.astimezone(zone).replace(tzinfo=None) == wall and not (is_spare and is_filler(reading)):
            placed.by_hour[at - after].append(reading)
        else:
            placed.impossible.append(reading)
    _refuse_a_lone_revision(seen, zone)
    return placed


def _refuse_a_lone_revision(seen: Counter[tuple[datetime, int]], zone: tzinfo) -> None:
    for (wall, version), rows in seen.items():
        if version > 1 and rows == 1 and seen[wall, version - 1] == 2 and _comes_twice(wall, zone):
            raise Unreadable(
                f"One of the two hours at {wall:%Y-%m-%d %H:%M} was revised, but the file does not say "
                "which. "
                "Export the file with its UTC column."
            )


def _comes_twice(wall: datetime, zone: tzinfo) -> bool:
    return wall.replace(tzinfo=zone).utcoffset() != wall.replace(tzinfo=zone, fold=1).utcoffset()


def _place_numbered(readings: list[Reading], zone: tzinfo, ending: bool) -> Placed:
    by_day = defaultdict(list)
    for reading in readings:
        by_day[reading.day].append(reading)
    placed, shift = Placed(), HOUR if ending else timedelta(0)
    for day, of_day in by_day.items():
        start, end = (datetime.combine(day + timedelta(days=n), time(), zone).astimezone(UTC) for n in (0, 1))
        length = (end - start) // HOUR
        indexed = sorted((((r.since_midnight - shift) // HOUR, r) for r in of_day), key=lambda each: each[0])
        spare = _padding(indexed, length)
        placed.impossible += [indexed[n][1] for n in spare]
        indexed = [each for n, each in enumerate(indexed) if n not in spare]
        indexes = [index for index, _ in indexed]
        # By the clock at its end, spring's second hour is hour 3, and fall's second is hour 1 again.
        by_its_end = {23: [0, *range(2, 24)], 25: [0, *range(24)]}.get(length) if ending else None
        if indexes == by_its_end:
            for n, (_, reading) in enumerate(indexed):
                placed.by_hour[start + n * HOUR].append(reading)
        elif indexes == list(range(length)) or (length > 24 and indexes[-1:] == [24]):
            for _, reading in indexed:
                placed.by_hour[start + reading.since_midnight - shift].append(reading)
        else:
            placed.impossible += [reading for index, reading in indexed if not 0 <= index < 24]
            on_the_clock = [reading for index, reading in indexed if 0 <= index < 24]
            _place_on_wall(on_the_clock, zone, shift, timedelta(0), placed)
    return placed


def _padding(indexed: list[tuple[int, Reading]], length: int) -> set[int]:
    """The places of zeros and blanks that only fill out a day, in a table with room for a longer one."""
    spare = {n for n, (i, reading) in enumerate(indexed) if i >= 24 and is_filler(reading)}
    if length == 25 and len(indexed) == 25 and not any(is_filler(r) for i, r in indexed if i < 24):
        # A lone zero there is a day of 24 hours. Among other zeros it is a figure.
        return spare
    if length == 25:
        return spare if len(indexed) > 25 else set()
    if length == 23:
        spare |= {n for n, (i, r) in enumerate(indexed) if r.repeated and is_filler(r)}
        skipped = [
            n for n, (i, r) in enumerate(indexed) if n not in spare and i in (1, 2, 23) and is_filler(r)
        ]
        if len(indexed) - len(spare) == 24 and len(skipped) == 1:
            spare.add(skipped[0])
    return spare
