"""A robot names its cost as its exit price."""

from bidding.engine.money import CENT
from bidding.engine.state import BidderState, Board
from bidding.engine.terms import Bid
from bidding.mechanisms.clock.robot import best_tranches, last_price
from bidding.simulation.robots import Strategy


def bid(strategy: Strategy, board: Board, position: BidderState) -> Bid:
    kept = Bid(best_tranches(strategy, board, position))
    if kept.total >= position.total_held:
        return kept
    # One price covers the whole withdrawal, so it must pay for the most costly tranche.
    (price,) = board.prices.values()
    return Bid(kept.tranches, last_price(strategy, board, position.total_held, price + CENT))
