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
    rankings = rank(setup, ending.bids, ending.draw)
    winners = [
        award
        for product in setup.products
        for award in (*_paid(product.id, rankings[product.id], setup.payment), *_barred(product, rankings))
    ]
    return RoundEnd(Phase.CLOSED, state.board.targets, state.positions, tuple(winners))


def rank(setup: Setup, bids: Mapping[str, Bid], draw: Draw) -> dict[str, list[Ranked]]:
    """Each product's offers, cheapest first. The bids are as they count, so theirs are cheapest first too."""
    by_price: dict[str, defaultdict[Decimal, list[Tranche]]] = {
        p.id: defaultdict(list) for p in setup.products
    }
    for bidder, bid in sorted(bids.items()):
        so_far: Counter[str] = Counter()
        for offer in bid.offers or ():
            product = str(offer.product)
            numbers = range(so_far[product] + 1, so_far[product] + offer.tranches + 1)
            by_price[product][offer.price] += [Tranche(product, bidder, n) for n in numbers]
            so_far[product] += offer.tranches
    return {product.id: list(_fill(product, by_price[product.id], draw)) for product in setup.products}


def _fill(product: Product, by_price: Mapping[Decimal, list[Tranche]], draw: Draw) -> Iterator[Ranked]:
    """Tickets are drawn only at the price where the target is reached, since no other order matters."""
    wanted = product.target
    for price, tranches in sorted(by_price.items()):
        excluded = price > (product.reservation_price or price)
        won = draw.choose("tie", tranches, wanted) if wanted and not excluded else Counter()
        wanted -= won.total()
        for bidder, offered in Counter(tranche.bidder for tranche in tranches).items():
            yield Ranked(price, bidder, offered, won[bidder], excluded)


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
    return [Award(product, b, (2 * cents[b] + n) // (2 * n) * CENT, n) for b, n in tranches.items()]


def _barred(product: Product, rankings: Mapping[str, list[Ranked]]) -> list[Award]:
    """An offer that only the reservation price kept from winning. The engine drops it, and notes that."""
    ranking = rankings[product.id]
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
