"""What the pure half of a mechanism supplies."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from bidding.engine.draw import Draw
from bidding.engine.record_shape import Shape
from bidding.engine.state import BidderState, Board, Outcome, Phase, RoundEnd, State
from bidding.engine.terms import Bid, Setup


@dataclass(frozen=True, slots=True)
class Ending:
    """A round whose bidding has ended. Its bids are legal, and include the default bids."""

    setup: Setup
    state: State
    bids: dict[str, Bid]
    defaulted: frozenset[str]
    new_targets: dict[str, int]
    draw: Draw


@dataclass(frozen=True, slots=True, kw_only=True)
class RoundRules:
    """The rules of one kind of round."""

    # Returns the bid as it will count, or raises `Refusal` at its first fault.
    check_bid: Callable[[Board, BidderState, Bid], Bid]
    # None where a bidder may simply stay silent: no bid is entered for it, and nothing waits for it.
    default_bid: Callable[[Board, BidderState], Bid] | None
    end: Callable[[Ending], RoundEnd]
    # The finished round as `tickdown replay` prints it.
    narrate: Callable[[Outcome], str]


@dataclass(frozen=True, slots=True, kw_only=True)
class RecordPart:
    format: str
    # The shape of the whole record, with `rounds` among its fields.
    shape: type[Shape]
    # Takes an instance of `shape`.
    read_setup: Callable[[Any], Setup]
    # The keys that may stand between `seed` and `rounds`. The start freezes them, and verifiers compare them.
    setup_keys: tuple[str, ...]
    write_setup: Callable[[Setup], dict[str, Any]]


@dataclass(frozen=True, slots=True, kw_only=True)
class MechanismRules:
    start: Callable[[Setup], State]
    rounds: Mapping[Phase, RoundRules]
    record: RecordPart
