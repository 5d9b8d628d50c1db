"""A company's own limits on its bids. They bind only what a bid adds to the default bid.

A refusal names the limit, so it may go to the company's own people and tokens, and to nobody else.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any
from uuid import UUID

from auctions.models import Auction
from bidding.engine.bids import default_bid
from bidding.engine.state import BidderState, Board
from bidding.engine.terms import Bid
from bidding.models import DeskSheet
from formats.values.text import count, money, plain
from tenants.errors import Refused

# A product's id, its code and its MW per tranche.
ProductSize = tuple[UUID, str, Decimal | None]


@dataclass(frozen=True, slots=True)
class TradingLimits:
    # Both are by product code.
    lowest_prices: Mapping[str, Decimal] = field(default_factory=dict)
    tranche_mw: Mapping[str, Decimal | None] = field(default_factory=dict)
    most_mw: Decimal | None = None

    @classmethod
    def of(
        cls, lowest_prices: Mapping[str, str], most_mw: Decimal | None, products: Iterable[ProductSize]
    ) -> "TradingLimits":
        sizes = list(products)
        lowest = {code: Decimal(lowest_prices[str(pk)]) for pk, code, _ in sizes if str(pk) in lowest_prices}
        return cls(lowest, {code: mw for _, code, mw in sizes}, most_mw)

    def breach(self, board: Board, position: BidderState, bid: Bid) -> Refused | None:
        """The first limit that a legal bid goes beyond."""
        if not self.lowest_prices and self.most_mw is None:
            return None
        forced = default_bid(board, position)
        breaches = (
            self._announced_prices(board, bid, forced),
            self._named_prices(board, bid, forced),
            self.size_breaches(bid.by_product, forced.by_product),
        )
        return next((refusal for kind in breaches for refusal in kind), None)

    def check(self, board: Board, position: BidderState, bid: Bid) -> None:
        if refusal := self.breach(board, position, bid):
            raise refusal

    def below_lowest(self, product: str, price: Decimal, what: str, more: str = "") -> Iterator[Refused]:
        if price < (lowest := self.lowest_prices.get(product, price)):
            yield Refused(
                f"{what} of {money(price)} is below your company's lowest price of {money(lowest)} for "
                f"{product}.{more}",
                code="below-lowest-price",
                field=product,
            )

    def size_breaches(self, tranches: Mapping[str, int], forced: Mapping[str, int]) -> Iterator[Refused]:
        added = [product for product, number in tranches.items() if number > forced.get(product, 0)]
        if self.most_mw is None or not added:
            return
        limit = f"your company's limit of {plain(self.most_mw)} MW"
        for product in (product for product in added if self.tranche_mw[product] is None):
            yield Refused(
                f"{product} has no MW per tranche, so the bid cannot be checked against {limit}. Remove that "
                "limit to bid on it.",
                code="over-mw-limit",
                field=product,
            )
        total = Decimal(sum(number * (self.tranche_mw[p] or 0) for p, number in tranches.items()))
        if total > self.most_mw:
            yield Refused(f"The bid totals {plain(total)} MW, above {limit}.", code="over-mw-limit")

    def _announced_prices(self, board: Board, bid: Bid, forced: Bid) -> Iterator[Refused]:
        for product, tranches in bid.tranches.items():
            if tranches > (kept := forced.tranches.get(product, 0)):
                allowed = f"only the {count(kept, 'tranche')} that you must keep" if kept else "no tranches"
                more = f" You can bid {allowed} on it."
                yield from self.below_lowest(product, board.prices[product], "The announced price", more)

    def _named_prices(self, board: Board, bid: Bid, forced: Bid) -> Iterator[Refused]:
        """Where the rules make a bidder name a price, the default bid names the highest that they allow."""
        highest = max((price for _, price, _ in _prices_named(board, forced)), default=None)
        for product, price, what in _prices_named(board, bid):
            if highest is None or price < highest:
                more = ""
                if highest is not None and highest < self.lowest_prices.get(product, highest):
                    more = f" Enter {money(highest)}, the most that the rules allow."
                yield from self.below_lowest(product, price, what, more)


def _prices_named(board: Board, bid: Bid) -> Iterator[tuple[str, Decimal, str]]:
    # A price that names no product is in an auction that has only one.
    only = next(iter(board.targets))
    if bid.exit_price is not None:
        yield only, bid.exit_price, "Your exit price"
    for offer in bid.offers or ():
        yield offer.product or only, offer.price, "Your offer"


def trading_limits_of(auction: Auction, companies: Iterable[UUID]) -> dict[UUID, TradingLimits]:
    """Every company's, in one query, which is all that the limits add to a batch of bids."""
    wanted = list(companies)
    rows = DeskSheet.under(auction=auction).filter(company__in=wanted, is_current=True)
    products = (f"auction__products__{name}" for name in ("id", "code", "tranche_mw"))
    found: dict[UUID, tuple[Any, Any, list[ProductSize]]] = {}
    for company, lowest, most, pk, code, mw in rows.values_list(
        "company", "lowest_prices", "most_mw", *products
    ):
        found.setdefault(company, (lowest, most, []))[2].append((pk, code, mw))
    return {each: TradingLimits.of(*found[each]) if each in found else TradingLimits() for each in wanted}
