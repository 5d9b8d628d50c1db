"""What the report says of prices that a sealed round may have set."""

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
    if not offers:
        yield _one_dropper(story, product)
        return
    prices = prices_asked(offers)
    lowest, marginal = prices[0], prices[gap - 1]
    span = money(marginal) if lowest == marginal else f"{money(lowest)} to {money(marginal)}"
    yield f"In the sealed round, the lowest offers that covered the shortfall were {span}."
    yield from losses_and_ties(story, product, offers)


def _one_dropper(story: Story, product: Product) -> str:
    facts, lines = story.facts, story.lines[product.code]
    before = facts.results[-2]
    (dropper,) = (
        facts.names[bidder]
        for bidder, result in facts.results[-1].items()
        if result.position.total_held < before[bidder].position.total_held
    )
    price = money(lines[len(lines) - 1].price)
    return (
        f"Only {dropper} had withdrawn tranches, so it filled the shortfall at {price} with no sealed round."
    )


REPORT = Report(
    method=METHOD + "If a price decrease leaves the product under-subscribed, the bidders that just withdrew "
    "tranches price them in one sealed round. The lowest offers fill the shortfall, each at its own price. "
    "The tranches still bid are paid the last announced price.",
    why_price=_why_price,
    short_of_supply=short_of_supply,
    exhibits=partial(offers_table, "Sealed offers"),
)
