"""The clock that one heading, label or title names. `clock_evidence` weighs them all together."""

from dataclasses import dataclass
from datetime import UTC, tzinfo

from formats.hours.terms import Said
from formats.hours.times.clock_words import Claim, claims_in


@dataclass(frozen=True, slots=True)
class Clock:
    zone: tzinfo
    # People write EST both for standard time and for the wall clock.
    may_be_standard: bool = False


def clock_of(claims: list[Claim]) -> Clock | None:
    zones = {claim.zone for claim in claims if claim.zone and claim.kind != "perhaps"}
    may_be_standard = any(claim.kind in ("either", "standard") for claim in claims)
    return Clock(zones.pop(), may_be_standard) if len(zones) == 1 else None


def clock_named(text: str) -> Clock | None:
    return clock_of(list(claims_in(Said("", text), about_times=True)))


def clock_labelled(label: str) -> Clock | None:
    return clock_named(label)


def is_utc(heading: str) -> bool:
    return clock_named(heading) == Clock(UTC)
