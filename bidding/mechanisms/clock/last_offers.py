"""What the report says of a one-product clock, whose shortfall is filled from the last tranches dropped."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from auctions.models import Product
from bidding.mechanisms.clock.report import descent, short_in_last_round
from bidding.mechanisms.report_parts import ClosedAuction, Exhibit, Story
from formats.values.text import count, money
from formats.writing.spreadsheets import Value


@dataclass(frozen=True, slots=True)
class LastOffer:
    """A sealed offer, or a withdrawal in the last round at its exit price."""

    bidder: str
    price: Decimal
    tranches: int
    is_default: bool
    won: int


def last_offers(facts: ClosedAuction) -> list[LastOffer]:
    """Cheapest first. Empty unless the target had to be filled from them."""
    last, code = facts.rounds[-1], facts.products[0].code
    # Without a clock, each offer is paid its own price, which tells a bidder's awards apart.
    by_price = not last.round.board.has_clock
    named: Counter[tuple[Decimal, bool, str]] = Counter()
    for bidder, result in facts.results[-1].items():
        for offer in (result.bid.offers or ()) if result.bid else ():
            named[offer.price, result.defaulted, bidder] += offer.tranches
        if result.bid and result.bid.exit_price and last.lines[0].excess < 0:
            dropped = facts.results[-2][bidder].position.held(code) - result.bid.total
            named[result.bid.exit_price, result.defaulted, bidder] = dropped
    # What each bidder was awarded beyond the tranches that it was still bidding.
    beyond: Counter[tuple[str, Decimal | None]] = Counter()
    for award in facts.awards:
        beyond[award.bidder.code, award.price if by_price else None] += award.tranches
    for bidder, result in facts.results[-1].items():
        beyond[bidder, last.lines[0].price if by_price else None] -= result.position.held(code)
    return [
        LastOffer(bidder, price, n, is_default, max(0, beyond[bidder, price if by_price else None]))
        for (price, is_default, bidder), n in sorted(named.items())
    ]


def short_of_supply(facts: ClosedAuction, product: Product) -> int:
    return 0 if len(facts.rounds) > 1 else short_in_last_round(facts, product)


def to_the_gap(story: Story, product: Product) -> Iterator[str]:
    """The price's descent, and how far short of the target it left the product."""
    yield from descent(story, product)
    lines = story.lines[product.code]
    last = lines[max(lines)]
    if not last.excess:
        yield f"At that price, the {count(last.target, 'tranche')} bid matched the target."
    elif len(lines) > 1:
        yield f"At that price suppliers bid {count(last.bid, 'tranche')}, {-last.excess} short of the target."


def gap_of(story: Story, product: Product) -> int:
    """The shortfall that dropped tranches filled. None are dropped in round 1."""
    lines = story.lines[product.code]
    return -lines[max(lines)].excess if len(lines) > 1 else 0


def prices_asked(offers: list[LastOffer]) -> list[Decimal]:
    return [offer.price for offer in offers for _ in range(offer.tranches)]


def losses_and_ties(story: Story, product: Product, offers: list[LastOffer]) -> Iterator[str]:
    prices, gap = prices_asked(offers), gap_of(story, product)
    marginal, lost = prices[gap - 1], len(prices) - gap
    if lost:
        yield f"Offers for {count(lost, 'more tranche')} lost."
    if (len(story.facts.rounds), "tie", product.code) in story.draws:
        yield f"Suppliers tied at {money(marginal)}, and a draw chose between their tranches."
    elif lost and prices[gap] == marginal and len({o.bidder for o in offers if o.price == marginal}) > 1:
        yield f"Suppliers tied at {money(marginal)}, where a default bid's withdrawal comes last."


def offers_table(name: str, facts: ClosedAuction) -> Iterator[Exhibit]:
    rows: list[list[Value]] = [
        [
            facts.names[offer.bidder] + (" (default bid)" if offer.is_default else ""),
            offer.price,
            offer.tranches,
            offer.won,
            offer.tranches - offer.won,
        ]
        for offer in last_offers(facts)
    ]
    if rows:
        yield Exhibit(name, ["Bidder", "Asked, $/MWh", "Tranches", "Won", "Lost"], rows)
