"""Readings every 5, 15 or 30 minutes, as one set of whole hours for each part of the hour."""

from collections import Counter
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from itertools import pairwise

from formats.hours.terms import HOUR
from formats.hours.times.timeline import Timeline

_MINUTE = timedelta(minutes=1)
_PLACES = Decimal("1e-9")


def step_of(timeline: Timeline) -> timedelta:
    """An hour, unless most readings are closer together. A few stray times are faults."""
    if not any(reading.since_midnight % HOUR for reading in timeline.readings):
        return HOUR
    times = sorted({reading.wall for reading in timeline.readings})
    gaps = Counter(later - earlier for earlier, later in pairwise(times))
    step = gaps.most_common(1)[0][0] if gaps else HOUR
    return HOUR if HOUR % step or step % _MINUTE else step


def split(
    timeline: Timeline, step: timedelta, *, ending: bool, in_hours: bool = False
) -> list[tuple[str, Timeline, bool]]:
    """Each part's name, its readings moved to the hour, and whether they then mark the hour's end.

    With `in_hours`, a column counts the parts within each hour, and `ending` is about that hour.
    """
    if step == HOUR:
        return [("", timeline, ending)]
    parts = [replace(timeline, readings=[]) for _ in range(HOUR // step)]
    for reading in timeline.readings:
        index = reading.since_midnight % HOUR // step
        parts[index].readings.append(reading._replace(since_midnight=reading.since_midnight - index * step))
    what = f"The {step // _MINUTE}-minute intervals {'ending' if ending and not in_hours else 'beginning'} at"
    return [
        (f"{what} :{index * step // _MINUTE:02}", part, ending and (in_hours or not index))
        for index, part in enumerate(parts)
    ]


def mean(total: Decimal, parts: int) -> Decimal:
    """To nine decimals, where a third or a twelfth does not come out exactly."""
    exact = total / parts
    return exact if exact == (cut := exact.quantize(_PLACES)) else cut
