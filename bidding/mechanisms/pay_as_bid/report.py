"""What the report says of an RFP: each product's supply curve, who won and why, exclusions and ties."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from itertools import accumulate

from auctions.models import Product
from bidding.engine.draw import Draw
from bidding.engine.mechanisms.pay_as_bid.evaluation import Ranked, rank
from bidding.mechanisms.report_parts import Chapter, ClosedAuction, Exhibit, Figure, Report, Story, once
from bidding.rounds.state import setup_of
from formats.values.text import count, listed, money
from formats.writing.charts import SupplyCurve, supply_curves
from formats.writing.spreadsheets import Value

# Two such figures fill a page.
_CURVES_IN_A_FIGURE = 4


@once
def _rankings(facts: ClosedAuction) -> dict[str, list[Ranked]]:
    setup = setup_of(facts.auction)
    bids = {bidder: result.bid for bidder, result in facts.results[0].items() if result.bid}
    return rank(setup, bids, Draw(setup.seed, 1))


def _tie(ranking: list[Ranked]) -> list[Ranked]:
    """The offers at the last winning price, if a draw chose between their bidders."""
    marginal = max((each.price for each in ranking if each.won), default=None)
    tied = [each for each in ranking if each.price == marginal]
    return tied if len(tied) > 1 and any(each.won < each.tranches for each in tied) else []


def _why_price(story: Story, product: Product) -> Iterator[str]:
    ranking = _rankings(story.facts)[product.code]
    if not ranking:
        yield "No bidder made an offer."
        return
    bidders, offered = len({each.bidder for each in ranking}), sum(each.tranches for each in ranking)
    yield f"{count(bidders, 'bidder')} offered {count(offered, 'tranche')} for a target of {product.target}."
    if prices := sorted({each.price for each in ranking if each.won}):
        span = " to ".join(map(money, sorted({prices[0], prices[-1]})))
        yield f"The lowest {sum(each.won for each in ranking)} won, at {span}."
    if excluded := sum(each.tranches for each in ranking if each.excluded):
        yield f"The benchmark price excluded {count(excluded, 'tranche')}."
    if tied := _tie(ranking):
        yield f"{len(tied)} bidders tied at {money(tied[0].price)}, and a draw chose between their tranches."


def _short_of_supply(facts: ClosedAuction, product: Product) -> int:
    return max(0, product.target - facts.rounds[-1].round.totals.bid[product.code])


def _payment(facts: ClosedAuction) -> Iterator[str]:
    yield {
        "average": "Each winner is paid the average of its winning prices for a product, rounded to the "
        "cent.",
        "own-price": "Each winning tranche is paid its own price.",
    }[facts.auction.rules.payment]


def _outcome(offer: Ranked, ranking: list[Ranked]) -> str:
    if offer.excluded:
        return "Excluded: above the benchmark price"
    if offer.won == offer.tranches and offer not in _tie(ranking):
        return "Won: among the lowest offers"
    if offer in _tie(ranking):
        return "Tied: decided by the draw"
    return "Won in part: the target was reached" if offer.won else "Lost: lower offers filled the target"


def _curve(product: Product, ranking: list[Ranked]) -> SupplyCurve:
    steps = []
    for each in ranking:
        steps += [
            (float(each.price), n, won)
            for n, won in ((each.won, True), (each.tranches - each.won, False))
            if n
        ]
    # Within a tie, the tranches that won come first.
    steps.sort(key=lambda step: (step[0], not step[2]))
    benchmark = float(product.reservation_price) if product.reservation_price else None
    return SupplyCurve(product.code, tuple(steps), product.target, benchmark)


def _figures(facts: ClosedAuction) -> Iterator[Figure]:
    curves = [_curve(product, _rankings(facts)[product.code]) for product in facts.products]
    groups = [curves[n : n + _CURVES_IN_A_FIGURE] for n in range(0, len(curves), _CURVES_IN_A_FIGURE)]
    for number, group in enumerate(groups, start=1):
        part = f" ({number} of {len(groups)})" if len(groups) > 1 else ""
        yield Figure(
            f"Offers against the tranche target and benchmark price{part}",
            partial(supply_curves, tuple(group)),
        )


def _offers(facts: ClosedAuction) -> Exhibit:
    rows: list[list[Value]] = [
        [code, each.price, facts.names[each.bidder], each.tranches, total, each.won, _outcome(each, ranking)]
        for code, ranking in _rankings(facts).items()
        for each, total in zip(ranking, accumulate(each.tranches for each in ranking), strict=True)
    ]
    header = ["Product", "Offer, $/MWh", "Bidder", "Tranches", "Cumulative", "Won", "Outcome"]
    return Exhibit("Offers", header, rows, if_empty="No bidder made an offer.")


def _exclusions(facts: ClosedAuction) -> Exhibit:
    rows: list[list[Value]] = []
    for product in facts.products:
        if excluded := [each for each in _rankings(facts)[product.code] if each.excluded]:
            unfilled = facts.rounds[-1].round.totals.unfilled[product.code] - _short_of_supply(facts, product)
            tranches = sum(each.tranches for each in excluded)
            rows.append([product.code, product.reservation_price, tranches, excluded[0].price, unfilled])
    header = [
        "Product",
        "Benchmark price",
        "Tranches excluded",
        "Lowest excluded offer",
        "Unfilled as a result",
    ]
    return Exhibit(
        "Excluded by the benchmark", header, rows, if_empty="No benchmark price excluded an offer."
    )


def _ties(facts: ClosedAuction) -> Exhibit:
    rows: list[list[Value]] = [
        [code, each.price, facts.names[each.bidder], each.tranches, each.won]
        for code, ranking in _rankings(facts).items()
        for each in _tie(ranking)
    ]
    header = ["Product", "Price, $/MWh", "Bidder", "Tranches tied", "Won in the draw"]
    return Exhibit("Ties", header, rows, if_empty="No tie affected the awards.")


def _equal_prices(facts: ClosedAuction) -> Exhibit:
    """Equal prices that decided nothing are listed too, since many between two bidders would be notable."""
    rows: list[list[Value]] = []
    for code, ranking in _rankings(facts).items():
        at_price: Counter[Decimal] = Counter(each.price for each in ranking if each not in _tie(ranking))
        rows += [
            [code, price, listed(facts.names[each.bidder] for each in ranking if each.price == price)]
            for price, bidders in at_price.items()
            if bidders > 1
        ]
    header = ["Product", "Price, $/MWh", "Bidders"]
    return Exhibit(
        "Ties that needed no draw", header, rows, if_empty="No other offers of two bidders were equal."
    )


def _chapters(facts: ClosedAuction) -> list[Chapter]:
    about = (
        "Each chart ranks a product's offers from the lowest price to the highest. Tranches to the left "
        "of the "
        "target win, unless they are above the benchmark price. The benchmark prices were fixed in the "
        "audit log "
        "before the bid window opened, and bidders were not told them."
    )
    draw = (
        "Where the target is reached at a price that several bidders offered, each tied tranche gets a "
        "ticket from "
        "the committed random seed, and the lowest tickets win."
    )
    parts: list[str | Exhibit | Figure] = [
        about,
        *_figures(facts),
        _exclusions(facts),
        draw,
        _ties(facts),
        _equal_prices(facts),
        _offers(facts),
    ]
    return [Chapter("Offers by product", parts)]


REPORT = Report(
    method="Bidders submitted sealed offers, with a price for each tranche, in one bid window. For each "
    "product, offers above its confidential benchmark price are excluded, and the lowest of the rest "
    "win until "
    "the tranche target is reached.",
    why_price=_why_price,
    short_of_supply=_short_of_supply,
    exhibits=_payment,
    chapters=_chapters,
)
