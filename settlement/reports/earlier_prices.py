"""The approved prices of earlier auctions, read in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from uuid import UUID

from auctions.models import Auction, LoadKey, Product
from bidding.models import Award
from formats.values.text import rounded
from qualification.selectors import voidings_in
from settlement.models import ContractLine


@dataclass(frozen=True, slots=True)
class Earlier:
    product: Product
    price: Decimal


def earlier_prices(auction: Auction, products: Sequence[Product]) -> dict[str, list[Earlier]]:
    """Approved results for each product's load. Those of the nearest term come first, then the latest."""
    tenant = auction.tenant
    accepted = tenant.auctions.filter(
        kind=auction.kind, accepted_at__isnull=False, ended_at__lte=auction.started_at
    )
    auctions = accepted.exclude(pk=auction.pk).in_bulk()
    Auction.read_days_held(tenant, auctions.values())
    won = _won(auction, list(auctions))
    known = []
    for product in Product.of(tenant).filter(auction__in=list(auctions)):
        product.auction = auctions[product.auction_id]
        if (rows := won.get(product.pk)) and product.code not in product.auction.rejected:
            cost = Fraction(sum(price * tranches for price, tranches in rows))
            if price := rounded(cost / sum(tranches for _, tranches in rows)):
                known.append(Earlier(product, price))
    by_load: defaultdict[LoadKey, list[Earlier]] = defaultdict(list)
    for each in sorted(
        known, key=lambda each: (each.product.auction.ended_at, each.product.code), reverse=True
    ):
        by_load[each.product.load_key].append(each)
    return {
        product.code: sorted(
            by_load[product.load_key], key=lambda each: abs(_months(each.product) - _months(product))
        )
        for product in products
    }


def _won(auction: Auction, earlier: list[UUID]) -> dict[UUID, list[tuple[Decimal, int]]]:
    """By product, the price and tranches of each priced contract line and each award that is not voided."""
    tenant, found = auction.tenant, defaultdict(list)
    voided = set(voidings_in(tenant).values_list("auction", "company"))
    awards = Award.of(tenant).filter(auction__in=earlier).order_by()
    for other, company, product, price, tranches in awards.values_list(
        "auction", "bidder__company", "product", "price", "tranches"
    ):
        if (other, company) not in voided:
            found[product].append((price, tranches))
    lines = ContractLine.of(tenant).filter(product__auction__in=earlier).order_by()
    for product, stated, tranches in lines.values_list("product", "price", "tranches"):
        if stated is not None:
            found[product].append((stated, tranches))
    return found


def _months(product: Product) -> int:
    return round((product.last_day - product.first_day).days / 30.4)
