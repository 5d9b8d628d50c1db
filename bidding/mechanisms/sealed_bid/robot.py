"""In the sealed round, a robot offers each dropped tranche at its cost."""

from collections import Counter

from bidding.engine.state import BidderState, Board, Phase
from bidding.engine.terms import Bid, SealedOffer
from bidding.mechanisms.clock.robot import best_tranches, last_price
from bidding.simulation.robots import Strategy


def bid(strategy: Strategy, board: Board, position: BidderState) -> Bid:
    if board.phase is Phase.CLOCK:
        return Bid(best_tranches(strategy, board, position))
    (price,) = board.prices.values()
    dropped = range(position.total_held + 1, position.total_held + position.must_offer + 1)
    prices = Counter(last_price(strategy, board, tranche, price) for tranche in dropped)
    return Bid(offers=tuple(SealedOffer(count, price) for price, count in prices.items()))
