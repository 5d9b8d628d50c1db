"""On which clock a file's times were written."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from itertools import pairwise
from zoneinfo import ZoneInfo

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
# In a title, "Central" may be a place and "est" an estimate; and a zone after a time is the export's own.
_IN_TITLES = re.compile(rf"(?<![\dM] )\b(?:(?:UTC|GMT)\S*|[ECMP][SDP]T\b)|(?i:{_REGION} time)")


@dataclass(frozen=True, slots=True)
class Clock:
    zone: tzinfo
    # People write EST both for standard time and for the wall clock.
    may_be_standard: bool = False


def clock_named(text: str) -> Clock | None:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text).casefold().replace("−", "-")
    if found := _UTC.search(text):
        return Clock(timezone(offset_of(found["offset"]) or timedelta(0)) if found["offset"] else UTC)
    if found := re.search(_REGION, text) or _SHORT.search(text):
        is_standard = (found["standard"] or "").strip().startswith("s")
        return Clock(ZoneInfo(_REGIONS[found["region"][0]]), is_standard)
    return None


def is_utc(heading: str) -> bool:
    return clock_named(heading) == Clock(UTC)


def stated_clock(label: str, headings: str, titles: list[str]) -> Clock | None:
    """What the cells say, or else the headings, or else the titles if they agree."""
    in_titles = {clock_named(found[0]) for title in titles for found in _IN_TITLES.finditer(title)}
    if "local" in headings.casefold():
        in_titles.discard(Clock(UTC))
    return clock_named(label) or clock_named(headings) or (in_titles.pop() if len(in_titles) == 1 else None)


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
