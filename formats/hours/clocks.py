"""On which clock a file's times were written."""

from collections import Counter
from datetime import datetime
from itertools import pairwise
from zoneinfo import ZoneInfo

from formats.hours.layout import words_of
from formats.hours.placing import Reading
from formats.hours.terms import Choices, NeedsChoice

_EASTERN = "America/New_York"
# The place's own clock, and its standard time all year. The signs of these names run backward.
_STANDARD_TIMES = {
    "est": (_EASTERN, "Etc/GMT+5"),
    "cst": ("America/Chicago", "Etc/GMT+6"),
    "mst": ("America/Denver", "Etc/GMT+7"),
    "pst": ("America/Los_Angeles", "Etc/GMT+8"),
}


def clock_of(
    headings: str, readings: list[Reading], wanted: list[datetime], zone: ZoneInfo, choices: Choices
) -> tuple[ZoneInfo, str]:
    """The zone, and its name for a person. People write EST both for standard time and for the wall clock."""
    words = words_of(headings)
    named = next((word for word in _STANDARD_TIMES if word in words), None)
    if named is None:
        clock = ZoneInfo(_EASTERN) if words & {"ept", "eastern"} else zone
        return clock, clock.key
    prevailing, standard = map(ZoneInfo, _STANDARD_TIMES[named])
    if choices.clock == "standard":
        return standard, f"{named.upper()} all year"
    matters = any(at.astimezone(prevailing).dst() for at in wanted) and any(
        r.offset is None for r in readings
    )
    if matters and not choices.clock and not _shows_a_clock_change(readings, wanted, prevailing):
        raise NeedsChoice(
            f"The heading says {named.upper()}, and this period has daylight saving. Nothing shows whether "
            "the times follow it (prevailing) or not (standard).",
            "clock",
            ["prevailing", "standard"],
        )
    return prevailing, prevailing.key


def _shows_a_clock_change(readings: list[Reading], wanted: list[datetime], zone: ZoneInfo) -> bool:
    rows = Counter(reading.day for reading in readings)
    local = [at.astimezone(zone) for at in wanted]
    return any(
        rows[later.date()] == (23 if later.dst() else 25)
        for earlier, later in pairwise(local)
        if earlier.dst() != later.dst()
    )
