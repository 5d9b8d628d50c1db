"""A bid as a grid of prices: products across and tranches down, so that a column pastes from a model."""

from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from auctions.models import Product
from bidding.engine.terms import Bid, SealedOffer
from bidding.website.bid_forms import BidForm, PriceInput, offer_field_name, price_field
from bidding.website.bidder_view import BidderView
from formats.errors import Unreadable
from formats.values.text import count, listed


@dataclass(frozen=True, slots=True)
class Column:
    product: Product
    ceiling: Decimal | None
    # One for each tranche: a price or a box, and None below the last.
    cells: list[Any]


@dataclass(frozen=True, slots=True)
class Grid:
    columns: list[Column]

    @property
    def rows(self) -> list[list[Any]]:
        depth = max((len(column.cells) for column in self.columns), default=0)
        return [[c.cells[row] if row < len(c.cells) else None for c in self.columns] for row in range(depth)]


@dataclass(frozen=True, slots=True)
class NamedLimit:
    name: str
    products: tuple[str, ...]
    most: int


def prices_of(bid: Bid | None, product: str) -> list[Decimal]:
    offers = (bid.offers or ()) if bid else ()
    return [offer.price for offer in offers if offer.product == product for _ in range(offer.tranches)]


def depth_of(view: BidderView, product: Product) -> int:
    return min(product.target, view.position.eligibility)


def grid_of(view: BidderView, bid: Bid | None) -> Grid:
    return Grid([Column(p, p.starting_price, prices_of(bid, p.code)) for p in view.products])


def named_limits(view: BidderView) -> list[NamedLimit]:
    """A limit is named after its customer class, unless that would not tell it from another."""
    products = {product.code: product for product in view.products}
    has_one_utility = len({product.utility for product in view.products}) == 1

    def classes(codes: tuple[str, ...]) -> str:
        own = (products[code] for code in codes)
        return listed(
            sorted({p.customer_class if has_one_utility else f"{p.utility} {p.customer_class}" for p in own})
        )

    uses = Counter(classes(limit.products) for limit in view.position.limits)
    return [
        NamedLimit(name if uses[name] == 1 else listed(limit.products), limit.products, limit.most)
        for limit in view.position.limits
        for name in [classes(limit.products)]
    ]


class GridForm(BidForm):
    def __init__(self, *args: Any, view: BidderView, start: Bid | None, **options: Any) -> None:
        super().__init__(*args, **options)
        self.view, self.initial["round"] = view, 1
        # Whatever the boxes hold, a withdrawal offers nothing.
        self.withdraws = "withdraw" in self.data
        for product in view.products:
            prices, depth = prices_of(start, product.code), depth_of(view, product)
            if len(prices) > depth:
                raise Unreadable(
                    f"The sheet prices {count(len(prices), 'tranche')} of {product}, but you can offer "
                    "at most "
                    f"{depth}."
                )
            for row in range(depth):
                field = price_field(
                    f"{product}, tranche {row + 1}", initial=prices[row] if prices[row:] else None
                )
                field.widget = PriceInput(field.widget.attrs | {"data-product": product.code})
                self.fields[offer_field_name(product.code, row + 1)] = field

    def is_valid(self) -> bool:
        return self.withdraws or super().is_valid()

    def _names(self, product: Product) -> list[str]:
        return [offer_field_name(product.code, row + 1) for row in range(depth_of(self.view, product))]

    @property
    def grid(self) -> Grid:
        return Grid(
            [Column(p, p.starting_price, [self[name] for name in self._names(p)]) for p in self.view.products]
        )

    @property
    def limits(self) -> list[NamedLimit]:
        return named_limits(self.view)

    def bid(self) -> Bid:
        if self.withdraws:
            return Bid(offers=())
        prices = ((p.code, self.cleaned_data[name]) for p in self.view.products for name in self._names(p))
        return Bid(offers=tuple(SealedOffer(1, price, code) for code, price in prices if price is not None))
