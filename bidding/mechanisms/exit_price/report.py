"""What the report says of a price that an exit price may have set."""

from collections.abc import Iterator
from functools import partial

from auctions.models import Product
from bidding.mechanisms.clock.last_offers import (
    gap_of,
    last_offers,
    losses_and_ties,
    offers_table,
    prices_asked,
    short_of_supply,
    to_the_gap,
)
from bidding.mechanisms.clock.report import METHOD
from bidding.mechanisms.report_parts import Report, Story
from formats.values.text import money


def _why_price(story: Story, product: Product) -> Iterator[str]:
    yield from to_the_gap(story, product)
    if not (gap := gap_of(story, product)):
        return
    offers = last_offers(story.facts)
    marginal = prices_asked(offers)[gap - 1]
    yield f"The highest exit price needed to cover the gap set the clearing price at {money(marginal)}."
    yield from losses_and_ties(story, product, offers)


REPORT = Report(
    method=METHOD + "A supplier that withdraws tranches names the lowest price at which it would still "
    "serve them: its exit price. If too few tranches are bid, the lowest-priced withdrawals fill the "
    "gap, and all winners are paid the highest exit price that was needed.",
    why_price=_why_price,
    short_of_supply=short_of_supply,
    exhibits=partial(offers_table, "Exit prices in the last round"),
)
