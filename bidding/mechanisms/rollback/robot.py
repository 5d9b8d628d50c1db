"""A robot bids the tranches that pay best."""

from bidding.engine.state import BidderState, Board
from bidding.engine.terms import Bid
from bidding.mechanisms.clock.robot import best_tranches
from bidding.simulation.robots import Strategy


def bid(strategy: Strategy, board: Board, position: BidderState) -> Bid:
    return Bid(best_tranches(strategy, board, position))
