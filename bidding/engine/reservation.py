"""Reservation prices, which matter only at the close."""

from collections import Counter
from decimal import Decimal

from bidding.engine.state import Award
from bidding.engine.terms import Product


def apply_reservation_prices(
    products: tuple[Product, ...], winners: tuple[Award, ...]
) -> tuple[tuple[Award, ...], dict[str, bool]]:
    """The awards, merged and sorted, and for each product that has one whether its price was met."""
    limits = {p.id: p.reservation_price for p in products if p.reservation_price is not None}
    met = dict.fromkeys(limits, True)
    awarded: Counter[tuple[str, str, Decimal]] = Counter()
    for product, bidder, price, tranches in winners:
        if price > limits.get(product, price):
            met[product] = False
        else:
            awarded[product, bidder, price] += tranches
    return tuple(Award(*key, tranches) for key, tranches in sorted(awarded.items())), met
