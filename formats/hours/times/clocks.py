"""The clock that one heading, label or title names. `clock_evidence` weighs them all together."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, tzinfo
from zoneinfo import ZoneInfo

from formats.hours.terms import Choices, Said
from formats.hours.times.clock_evidence import length_of, settle
from formats.hours.times.clock_words import Claim, claims_in


@dataclass(frozen=True, slots=True)
class Clock:
    zone: tzinfo
    # People write EST both for standard time and for the wall clock.
    may_be_standard: bool = False


def _clock_of(claims: list[Claim]) -> Clock | None:
    zones = {claim.zone for claim in claims if claim.zone and claim.kind != "perhaps"}
    may_be_standard = any(claim.kind in ("either", "standard") for claim in claims)
    return Clock(zones.pop(), may_be_standard) if len(zones) == 1 else None


def clock_named(text: str) -> Clock | None:
    return _clock_of(list(claims_in(Said("", text), about_times=True)))


def clock_labelled(label: str) -> Clock | None:
    return clock_named(label)


def is_utc(heading: str) -> bool:
    return clock_named(heading) == Clock(UTC)


def clock_in_titles(rows: list[list[str]]) -> Clock | None:
    return _clock_of([claim for row in rows for claim in claims_in(Said("", " ".join(filter(None, row))))])


def settle_clock(clock: Clock, days: Iterable[date], wanted: list[datetime], choices: Choices) -> tzinfo:
    """`days` has each reading's."""
    if not isinstance(clock.zone, ZoneInfo):
        return clock.zone
    follows = any(hours == length_of(day, clock.zone) != 24 for day, hours in Counter(days).items())
    kind = "either" if clock.may_be_standard and not follows else "prevailing"
    return settle([Claim(Said("the clock", str(clock.zone)), kind=kind)], clock.zone, wanted, choices.clock)[
        0
    ]
