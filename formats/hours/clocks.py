"""On which clock a file's times were written."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from functools import cache
from itertools import pairwise
from zoneinfo import ZoneInfo, available_timezones

from formats.hours.stamps import offset_of
from formats.hours.terms import Choices, NeedsChoice

_REGIONS = {
    "e": "America/New_York",
    "c": "America/Chicago",
    "m": "America/Denver",
    "p": "America/Los_Angeles",
}
_REGION = r"\b(?P<region>eastern|central|mountain|pacific)(?P<standard> standard| daylight| prevailing)?"
_UTC = re.compile(r"(?<![a-z])(?:utc|gmt)(?![a-z]) ?(?P<offset>[+-]\d\d?(?::?\d\d)?)?", re.ASCII)
_SHORT = re.compile(r"(?<![a-z])(?P<region>[ecmp])(?P<standard>[sdp])?t(?![a-z])")
# In a title, "Central" may be a place, "est" an estimate, and a zone that of the export itself.
_ZONE_IN_TITLE = re.compile(rf"\b(?:UTC|GMT|[ECMP][SDP]T)\b|(?i:{_REGION} time)")
_ABOUT_TIMES = re.compile(
    r"\b(times|hours|hour (ending|beginning)|time ?zone|time ?stamps?)\b", re.IGNORECASE
)
_NOT_ABOUT_THEM = re.compile(r"\b(exported|generated|printed|created|run|local|not)\b", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Clock:
    zone: tzinfo
    # People write EST both for standard time and for the wall clock.
    may_be_standard: bool = False


def clock_named(text: str) -> Clock | None:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text).casefold().replace("−", "-")
    utc, region = _UTC.search(text), re.search(_REGION, text) or _SHORT.search(text)
    # "(UTC-05:00) Eastern" is how Windows names the wall clock.
    if utc and not (utc["offset"] and region):
        return Clock(timezone(offset_of(utc["offset"]) or timedelta(0)) if utc["offset"] else UTC)
    if region is None:
        return None
    is_standard = (region["standard"] or "").strip().startswith("s")
    names_both = re.search(r"[ecmp]dt|daylight", text)
    return Clock(ZoneInfo(_REGIONS[region["region"][0]]), is_standard and not names_both)


def is_utc(heading: str) -> bool:
    return clock_named(heading) == Clock(UTC)


@cache
def _zone_keys() -> dict[str, str]:
    """Listing the zones opens every one of their files."""
    return {key.casefold(): key for key in available_timezones()}


def clock_labelled(label: str) -> Clock | None:
    """A cell's own zone, which may also be a name such as America/New_York."""
    if "/" in label and (key := _zone_keys().get(label)):
        return Clock(ZoneInfo(key))
    return clock_named(label)


def clock_in_titles(rows: list[list[str]]) -> Clock | None:
    lines = (" ".join(filter(None, row)) for row in rows)
    said = {
        clock_named(line[found.start() :])
        for line in lines
        if (found := _ZONE_IN_TITLE.search(line)) and _ABOUT_TIMES.search(line)
        if not _NOT_ABOUT_THEM.search(line)
    }
    return said.pop() if len(said) == 1 else None


def settle_clock(clock: Clock, days: Iterable[date], wanted: list[datetime], choices: Choices) -> tzinfo:
    """`days` has each reading's."""
    local = [at.astimezone(clock.zone) for at in wanted]
    if not any(at.dst() for at in local):
        return clock.zone
    if choices.clock == "standard":
        return timezone((local[0].utcoffset() or timedelta(0)) - (local[0].dst() or timedelta(0)))
    if clock.may_be_standard and not choices.clock and not _shows_a_clock_change(Counter(days), local):
        raise NeedsChoice(
            "The file names standard time, and this period has daylight saving. Nothing shows whether its "
            "times follow that (prevailing) or not (standard).",
            "clock",
            ["prevailing", "standard"],
        )
    return clock.zone


def _shows_a_clock_change(readings: Counter[date], local: list[datetime]) -> bool:
    return any(
        readings[later.date()] == (23 if later.dst() else 25)
        for earlier, later in pairwise(local)
        if earlier.dst() != later.dst()
    )
