"""Where an auction stands between rounds, and what one round did to it."""

from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from bidding.engine.terms import Bid, Limit, Mechanism

# One bidder's tranches on one product, by price. Never more than two prices, never a zero.
Lots = dict[Decimal, int]


class Phase(StrEnum):
    CLOCK = "clock"
    SEALED = "sealed"
    CLOSED = "closed"


@dataclass(frozen=True, slots=True)
class Board:
    """What every bidder knows as a round opens."""

    mechanism: Mechanism
    round: int
    phase: Phase
    targets: dict[str, int]
    prices: dict[str, Decimal]
    # Each product's price before its latest tick: the only other price that its stack can hold.
    previous_prices: dict[str, Decimal] = field(default_factory=dict)
    ticked: tuple[str, ...] = ()
    quiet_rounds: int = 0
    # With no announced prices: the most that an offer may ask, for each product that has such a limit.
    ceilings: dict[str, Decimal] = field(default_factory=dict)

    @property
    def has_clock(self) -> bool:
        """Bidders answer announced prices with quantities, so there are supply ranges and ticks."""
        return self.phase is Phase.CLOCK


@dataclass(frozen=True, slots=True)
class BidderState:
    """What one bidder alone knows as a round opens."""

    eligibility: int
    free: int = 0
    lots: dict[str, Lots] = field(default_factory=dict)
    must_offer: int = 0
    limits: tuple[Limit, ...] = ()

    def held(self, product: str) -> int:
        lots = self.lots.get(product)
        return sum(lots.values()) if lots else 0

    @property
    def total_held(self) -> int:
        return sum(sum(lots.values()) for lots in self.lots.values())

    @property
    def can_win(self) -> bool:
        return self.eligibility > 0 or self.must_offer > 0

    @property
    def most_winnable(self) -> int:
        return max(self.eligibility, self.total_held + self.must_offer)

    def is_due_to_bid(self, board: Board) -> bool:
        """Once a clock has stopped, only the tranches that it left to be priced are offered."""
        follows_a_clock = not board.has_clock and board.round > 1
        due = self.must_offer if follows_a_clock else self.eligibility
        return board.phase is not Phase.CLOSED and due > 0


@dataclass(frozen=True, slots=True)
class State:
    board: Board
    positions: dict[str, BidderState]

    def supply(self) -> dict[str, int]:
        """The size of each product's stack."""
        sizes = dict.fromkeys(self.board.targets, 0)
        for position in self.positions.values():
            for product, lots in position.lots.items():
                sizes[product] += sum(lots.values())
        return sizes


class Award(NamedTuple):
    product: str
    bidder: str
    price: Decimal
    tranches: int


@dataclass(slots=True)
class Moves:
    """What the end-of-round procedure did to one bidder's bid, in tranches by product."""

    rolled_back: dict[str, int] = field(default_factory=dict)
    switches_undone: dict[str, int] = field(default_factory=dict)
    displaced: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class RoundEnd:
    """A mechanism's answer for one round, before ticks and reservation prices."""

    phase: Phase
    targets: dict[str, int]
    positions: dict[str, BidderState]
    winners: tuple[Award, ...] = ()
    moves: dict[str, Moves] = field(default_factory=dict)
    quiet_rounds: int = 0


@dataclass(frozen=True, slots=True)
class Outcome:
    """One finished round. The last three fields are filled only by the round that closes."""

    before: State
    after: State
    bids: dict[str, Bid]
    defaulted: frozenset[str]
    moves: dict[str, Moves]
    awards: tuple[Award, ...] = ()
    unfilled: dict[str, int] = field(default_factory=dict)
    reservation_met: dict[str, bool] = field(default_factory=dict)

    @property
    def closed(self) -> bool:
        return self.after.board.phase is Phase.CLOSED
