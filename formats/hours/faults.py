"""Naming what is wrong with a month's hours, by date and row."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from formats.values.text import count, listed

_MOST_NAMED = 8


def some(items: Iterable[str]) -> str:
    every = list(items)
    rest = len(every) - _MOST_NAMED
    return listed([*every[:_MOST_NAMED], *([f"{rest:,} more"] if rest > 0 else [])])


def hour_name(at: datetime, zone: ZoneInfo) -> str:
    return f"{at.astimezone(zone):%Y-%m-%d %H:%M %Z}"


def missing_hours(missing: list[datetime], all_hours: list[datetime], zone: ZoneInfo) -> str:
    by_day: defaultdict[date, list[datetime]] = defaultdict(list)
    for at in missing:
        by_day[at.astimezone(zone).date()].append(at)
    lengths: defaultdict[date, int] = defaultdict(int)
    for at in all_hours:
        lengths[at.astimezone(zone).date()] += 1
    whole = {day for day, hours in by_day.items() if len(hours) == lengths[day]}
    return f"{count(len(missing), 'hour')} missing: {some(_spans(by_day, whole, zone))}."


def _spans(by_day: dict[date, list[datetime]], whole: set[date], zone: ZoneInfo) -> Iterator[str]:
    one_day = timedelta(days=1)
    for day, hours in by_day.items():
        if day not in whole:
            first = hour_name(hours[0], zone)
            yield f"the hour beginning {first}" if len(hours) == 1 else f"{len(hours)} from {first}"
        elif day - one_day not in whole:
            last = day
            while last + one_day in whole:
                last += one_day
            yield f"all of {day}" if last == day else f"all of {day} to {last}"
