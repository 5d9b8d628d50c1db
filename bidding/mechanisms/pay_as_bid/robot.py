"""A robot offers its cheapest tranches at their cost, taking the products in turn."""

from collections import Counter

from bidding.engine.money import CENT, MAX_PRICE, round_up
from bidding.engine.state import BidderState, Board
from bidding.engine.terms import Bid, SealedOffer
from bidding.simulation.robots import Strategy


def bid(strategy: Strategy, board: Board, position: BidderState) -> Bid:
    offered: Counter[str] = Counter()
    offers = []
    for tranche in range(1, max(board.targets.values()) + 1):
        for cost, product in sorted((strategy.costs[code].of(tranche), code) for code in board.targets):
            has_room = offered.total() < position.eligibility and all(
                sum(offered[code] for code in limit.products) < limit.most
                for limit in position.limits
                if product in limit.products
            )
            if (
                has_room
                and tranche <= board.targets[product]
                and cost <= board.ceilings.get(product, MAX_PRICE)
            ):
                offered[product] += 1
                offers.append(SealedOffer(1, max(CENT, round_up(cost)), product))
    return Bid(offers=tuple(offers))
