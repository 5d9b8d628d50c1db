"""Prices that are legal, but probably mistyped.

The yardsticks are the bidder's own prices and the ceilings. A benchmark or a rival's offer would leak.
"""

from collections.abc import Iterator
from decimal import Decimal
from statistics import median_low

from bidding.engine.state import Board
from bidding.engine.terms import Bid
from bidding.mechanisms.pay_as_bid.grid import prices_of
from formats.values.text import money

# As ratios: within a product, between products, and under a ceiling.
_APART, _PRODUCTS_APART, _UNDER_THE_CEILING = Decimal("1.3"), 3, Decimal("2.5")
_USUAL = Decimal(10), Decimal(500)
_LEAST_PRODUCTS_TO_COMPARE = 3


def _ratio(one: Decimal, other: Decimal) -> Decimal:
    return max(one, other) / min(one, other)


def outliers(board: Board, bid: Bid) -> Iterator[str]:
    """At most one for each product."""
    offered = {code: prices_of(bid, code) for code in bid.by_product}
    typical = {code: median_low(prices) for code, prices in offered.items()}
    for code, prices in offered.items():
        low, high, ceiling = min(prices), max(prices), board.ceilings.get(code)
        if _ratio(low, high) > _APART:
            yield f"Your prices for {code} run from {money(low)} to {money(high)}."
        elif ceiling:
            if _ratio(low, ceiling) > _UNDER_THE_CEILING:
                yield (
                    f"Your price of {money(low)} for {code} is far below its price ceiling of "
                    f"{money(ceiling)}."
                )
        elif not _USUAL[0] <= typical[code] <= _USUAL[1]:
            usual = " to ".join(money(price, 0) for price in _USUAL)
            yield f"Your price of {money(typical[code])} for {code} is outside the usual {usual} per MWh."
        elif len(typical) >= _LEAST_PRODUCTS_TO_COMPARE:
            middle = median_low(typical.values())
            if _ratio(typical[code], middle) > _PRODUCTS_APART:
                yield (
                    f"Your price of {money(typical[code])} for {code} is far from your typical price of "
                    f"{money(middle)}."
                )
