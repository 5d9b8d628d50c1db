"""Robots bid from a private cost curve, and see only the board and their own position."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from random import Random

from pydantic import TypeAdapter

from bidding.engine.bids import check_bid, default_bid
from bidding.engine.refusal import Refusal
from bidding.engine.state import BidderState, Board
from bidding.engine.terms import Bid, SealedOffer
from bidding.mechanisms import part_of

_CHANCE_OF_MISSING = 0.05


class Style(StrEnum):
    # Bids every tranche that pays, on whichever product pays best.
    STRAIGHTFORWARD = "straightforward"
    # Drops half of what it could supply early, hoping to stop the clock at a higher price.
    WITHHOLDING = "withholding"
    # Straightforward, but sometimes misses a round.
    FORGETFUL = "forgetful"


@dataclass(frozen=True, slots=True)
class CostCurve:
    first: Decimal
    # How much more each further tranche costs.
    step: Decimal

    def of(self, tranche: int) -> Decimal:
        return self.first + self.step * (tranche - 1)


@dataclass(frozen=True, slots=True)
class Steps:
    """A standing bid on one product: so many tranches, down to each price."""

    steps: tuple[SealedOffer, ...]

    def of(self, tranche: int) -> Decimal:
        return min(
            (step.price for step in self.steps if step.tranches >= tranche), default=Decimal("Infinity")
        )


@dataclass(frozen=True, slots=True)
class Strategy:
    style: Style
    costs: Mapping[str, CostCurve | Steps]
    capacity: int

    def bid(self, board: Board, position: BidderState, luck: Random) -> Bid | None:
        if self.style is Style.FORGETFUL and board.round > 1 and luck.random() < _CHANCE_OF_MISSING:
            return None
        return robot_of(board.mechanism)(self, board, position)


# A mechanism's legal bid for a bidder with this strategy.
Robot = Callable[[Strategy, Board, BidderState], Bid]


def robot_of(mechanism: str) -> Robot:
    robot: Robot = part_of(mechanism, "robot").bid
    return robot


@dataclass(frozen=True, slots=True)
class Script:
    """A lesson's rival. Where the learner has strayed and the script no longer fits, it bids the default."""

    bids: tuple[Bid, ...]

    def bid(self, board: Board, position: BidderState, luck: Random) -> Bid:
        try:
            return check_bid(board, position, self.bids[board.round - 1])
        except (Refusal, IndexError):
            return default_bid(board, position)


STRATEGY: TypeAdapter[Strategy | Script] = TypeAdapter(Strategy | Script)
