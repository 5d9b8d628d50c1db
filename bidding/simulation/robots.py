"""Robots bid from a private cost curve, and see only the board and their own position."""

import heapq
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from random import Random

from pydantic import TypeAdapter

from bidding.engine.bids import check_bid, default_bid, least_allowed, previous_price
from bidding.engine.money import CENT, round_up
from bidding.engine.refusal import Refusal
from bidding.engine.state import BidderState, Board, Phase
from bidding.engine.terms import Bid, Mechanism, SealedOffer

_WITHHOLDING_MARGIN = Decimal("0.08")
_CHANCE_OF_MISSING = 0.05
_NO_MARGIN = Decimal(0)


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
        if board.phase is Phase.SEALED:
            return self._offers(board, position)
        bid = Bid(self._tranches(board, position))
        if board.mechanism is Mechanism.EXIT_PRICE and bid.total < position.total_held:
            # One price covers the whole withdrawal, so it must pay for the dearest tranche.
            ((product, price),) = board.prices.items()
            return Bid(bid.tranches, self._last_price(board, product, position.total_held, price + CENT))
        return bid

    def _tranches(self, board: Board, position: BidderState) -> dict[str, int]:
        """What it must keep, then tranche after tranche wherever the margin is best."""
        tranches = dict.fromkeys(board.prices, 0)
        for product in position.lots:
            tranches[product] = least_allowed(board, position, product)
        total = sum(tranches.values())
        # Negative margins, so that the heap gives the best first.
        losses = [(self.costs[p].of(tranches[p] + 1) - price, p) for p, price in board.prices.items()]
        heapq.heapify(losses)
        while losses and total < position.eligibility and losses[0][0] <= 0:
            loss, product = heapq.heappop(losses)
            if tranches[product] < board.targets[product] and -loss >= self._wanted(board, product, total):
                tranches[product] += 1
                total += 1
                heapq.heappush(
                    losses, (self.costs[product].of(tranches[product] + 1) - board.prices[product], product)
                )
        return tranches

    def _wanted(self, board: Board, product: str, total: int) -> Decimal:
        withholds = self.style is Style.WITHHOLDING and 2 * total >= self.capacity
        return board.prices[product] * _WITHHOLDING_MARGIN if withholds else _NO_MARGIN

    def _offers(self, board: Board, position: BidderState) -> Bid:
        ((product, price),) = board.prices.items()
        dropped = range(position.total_held + 1, position.total_held + position.must_offer + 1)
        prices = Counter(self._last_price(board, product, tranche, price) for tranche in dropped)
        return Bid(offers=tuple(SealedOffer(count, price) for price, count in prices.items()))

    def _last_price(self, board: Board, product: str, tranche: int, least: Decimal) -> Decimal:
        return min(previous_price(board), max(least, round_up(self.costs[product].of(tranche))))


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
