"""A short guided scenario. Each hint says what to bid, and what to watch for."""

from dataclasses import dataclass

from bidding.engine.terms import Bid
from bidding.mechanisms import part_of


@dataclass(frozen=True, slots=True)
class Lesson:
    title: str
    about: str
    mechanism: str
    # Every product starts at $200, and falls 5% a round.
    targets: dict[str, int]
    eligibility: int
    # Each rival's bids, round by round; its first is its eligibility.
    rivals: tuple[tuple[Bid, ...], ...]
    hints: tuple[str, ...]
    moral: str
    # The bids that the hints ask for. A later hint is true only if the earlier ones were followed.
    asks: tuple[dict[str, int], ...] = ()


def clock_bids(*rounds: dict[str, int]) -> tuple[Bid, ...]:
    return tuple(map(Bid, rounds))


def lessons_of(mechanism: str) -> dict[str, Lesson]:
    return dict(part_of(mechanism, "lessons").LESSONS)
