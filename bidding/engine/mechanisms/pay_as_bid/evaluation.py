"""Who wins, and at what price. Limits bind the bids, so each product clears alone."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from bidding.engine.draw import Draw, Tranche
from bidding.engine.mechanisms.parts import Ending
from bidding.engine.money import CENT
from bidding.engine.narrative import text_table
from bidding.engine.refusal import Refusal
from bidding.engine.state import Award, Outcome, Phase, RoundEnd
from bidding.engine.terms import Bid, Product, Setup

# One product's tranches, by price and then bidder.
_Book = dict[Decimal, dict[str, int]]


class Ranked(NamedTuple):
    """One bidder's tranches at one price, and what became of them."""

    price: Decimal
    bidder: str
    tranches: int
    won: int
    # Priced above the reservation price.
    excluded: bool


def end(ending: Ending) -> RoundEnd:
    if ending.new_targets:
        raise Refusal(
            "bad-target",
            "A tranche target cannot be reduced once the bids are in.",
            product=next(iter(ending.new_targets)),
        )
    setup, state = ending.setup, ending.state
    offered, winners = _by_product_and_price(ending.bids), []
    for product in setup.products:
        ranking = list(_up_to_the_target(product, _fill(product, offered[product.id], ending.draw)))
        winners += [*_paid(product.id, ranking, setup.payment), *_barred(product, ranking)]
    return RoundEnd(Phase.CLOSED, state.board.targets, state.positions, tuple(winners))


def rank(setup: Setup, bids: Mapping[str, Bid], draw: Draw) -> dict[str, list[Ranked]]:
    """Each product's offers, cheapest first. The bids are as they count, with one offer at each price."""
    offered = _by_product_and_price(bids)
    return {product.id: list(_fill(product, offered[product.id], draw)) for product in setup.products}


def _by_product_and_price(bids: Mapping[str, Bid]) -> defaultdict[str | None, _Book]:
    offered: defaultdict[str | None, _Book] = defaultdict(dict)
    for bidder in sorted(bids):
        for offer in bids[bidder].offers or ():
            offered[offer.product].setdefault(offer.price, {})[bidder] = offer.tranches
    return offered


def _fill(product: Product, book: _Book, draw: Draw) -> Iterator[Ranked]:
    """Tickets are drawn only at the price where the target is reached, since no other order matters."""
    wanted = product.target
    cheaper: Counter[str] = Counter()
    for price, offers in sorted(book.items()):
        excluded = price > (product.reservation_price or price)
        won: Mapping[str, int] = {} if excluded or not wanted else offers
        if sum(won.values()) > wanted:
            tied = [
                Tranche(product.id, bidder, cheaper[bidder] + n)
                for bidder, tranches in offers.items()
                for n in range(1, tranches + 1)
            ]
            won = draw.choose("tie", tied, wanted)
        wanted -= sum(won.values())
        cheaper.update(won)
        for bidder, tranches in offers.items():
            yield Ranked(price, bidder, tranches, won.get(bidder, 0), excluded)


def _up_to_the_target(product: Product, ranking: Iterable[Ranked]) -> Iterator[Ranked]:
    wanted = product.target
    for offer in ranking:
        yield offer
        wanted -= offer.won
        if offer.excluded or not wanted:
            return


def _paid(product: str, ranking: Iterable[Ranked], payment: str) -> list[Award]:
    awards = [Award(product, each.bidder, each.price, each.won) for each in ranking if each.won]
    if payment == "own-price":
        return awards
    tranches: Counter[str] = Counter()
    cents: Counter[str] = Counter()
    for award in awards:
        tranches[award.bidder] += award.tranches
        cents[award.bidder] += int(award.price / CENT) * award.tranches
    # The average, rounded half up, in whole numbers so that nothing is rounded twice.
    return [Award(product, b, (2 * cents[b] + n) // (2 * n) * CENT, n) for b, n in sorted(tranches.items())]


def _barred(product: Product, ranking: list[Ranked]) -> list[Award]:
    """An offer that only the reservation price kept from winning. The engine drops it, and notes that."""
    is_short = sum(each.won for each in ranking) < product.target
    return [Award(product.id, each.bidder, each.price, 1) for each in ranking if is_short and each.excluded][
        :1
    ]


def narrate(outcome: Outcome) -> str:
    rows = sorted(
        (str(offer.product), offer.price, bidder, offer.tranches)
        for bidder, bid in outcome.bids.items()
        for offer in bid.offers or ()
    )
    return f"Offers\n{text_table(('Product', '$/MWh', 'Bidder', 'Tranches'), rows, numeric={1, 3})}"
