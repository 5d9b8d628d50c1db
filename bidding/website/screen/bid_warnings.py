"""Prices that are legal, but so far from the clock that a digit or the point is probably mistyped."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from statistics import median

from bidding.engine.bids import previous_price
from bidding.engine.state import Board
from bidding.engine.terms import Bid, SealedOffer
from formats.values.text import money, percent

_FAR = Decimal("0.1")
# A standing bid is meant to reach well under the clock.
_FAR_FOR_A_SCHEDULE = Decimal("0.4")
_LEAST_PRICES_TO_COMPARE = 3


def _distance(price: Decimal, yardstick: Decimal) -> str:
    return f"{percent(abs(price / yardstick - 1), 0)} {'above' if price > yardstick else 'below'}"


def unlikely_prices(board: Board, bid: Bid) -> Iterator[str]:
    """The previous round's price is the default for both kinds, so it is never in doubt."""
    named = [("offer", offer.price) for offer in bid.offers or ()]
    named += [("exit price", bid.exit_price)] if bid.exit_price else []
    for kind, price in dict.fromkeys(named):
        (clock,) = board.prices.values()
        if abs(price / clock - 1) > _FAR and price != previous_price(board):
            paid = "paid its own price" if kind == "offer" else "paid as little as your exit price"
            yield (
                f"Your {kind} of {money(price)} is {_distance(price, clock)} the announced price of "
                f"{money(clock)}. "
                f"A tranche that wins may be {paid}."
            )


def unlikely_steps(
    schedule: Mapping[str, list[SealedOffer]], clock: Mapping[str, Decimal], price_name: str = "price"
) -> Iterator[str]:
    """`clock` has the prices told to the bidder. Without one, its other steps are the yardstick."""
    prices = [step.price for steps in schedule.values() for step in steps]
    usual = median(prices) if len(prices) >= _LEAST_PRICES_TO_COMPARE else None
    for product, steps in schedule.items():
        yardstick = clock.get(product, usual)
        whose = f"the product's {price_name}" if product in clock else "your usual price"
        for step in steps:
            if yardstick and abs(step.price / yardstick - 1) > _FAR_FOR_A_SCHEDULE:
                distance = _distance(step.price, yardstick)
                yield f"{product}: {money(step.price)} is {distance} {whose} of {money(yardstick)}."
    stepped = {product: steps for product, steps in schedule.items() if steps}
    if all(product in clock and steps[-1].price > clock[product] for product, steps in stepped.items()):
        yield (
            f"Every step is above its product's {price_name}, so this standing bid gives up as much "
            "eligibility as the rules allow."
        )
