"""How a robot answers the clock's prices."""

import heapq
from decimal import Decimal

from bidding.engine.bids import least_allowed, previous_price
from bidding.engine.money import round_up
from bidding.engine.state import BidderState, Board
from bidding.simulation.robots import Strategy, Style

_WITHHOLDING_MARGIN = Decimal("0.08")
_NO_MARGIN = Decimal(0)


def best_tranches(strategy: Strategy, board: Board, position: BidderState) -> dict[str, int]:
    """What it must keep, then tranche after tranche wherever the margin is best."""
    tranches, costs = dict.fromkeys(board.prices, 0), strategy.costs
    for product in position.lots:
        tranches[product] = least_allowed(board, position, product)
    total = sum(tranches.values())
    # Negative margins, so that the heap gives the best first.
    losses = [(costs[p].of(tranches[p] + 1) - price, p) for p, price in board.prices.items()]
    heapq.heapify(losses)
    while losses and total < position.eligibility and losses[0][0] <= 0:
        loss, product = heapq.heappop(losses)
        price = board.prices[product]
        if tranches[product] < board.targets[product] and -loss >= _margin_wanted(strategy, price, total):
            tranches[product] += 1
            total += 1
            heapq.heappush(losses, (costs[product].of(tranches[product] + 1) - price, product))
    return tranches


def _margin_wanted(strategy: Strategy, price: Decimal, total: int) -> Decimal:
    withholds = strategy.style is Style.WITHHOLDING and 2 * total >= strategy.capacity
    return price * _WITHHOLDING_MARGIN if withholds else _NO_MARGIN


def last_price(strategy: Strategy, board: Board, tranche: int, least: Decimal) -> Decimal:
    """The cost of a dropped tranche of the only product, within what the rules allow."""
    (product,) = board.prices
    return min(previous_price(board), max(least, round_up(strategy.costs[product].of(tranche))))
