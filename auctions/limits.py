"""Each bidder's limits: the most tranches that it may offer on a group of products together."""

from collections import defaultdict
from collections.abc import Iterator
from typing import TypedDict
from uuid import UUID

from auctions.changes import AuctionChange
from auctions.models import Auction, Product


class Limit(TypedDict):
    products: list[str]
    most: int


def limits_of(auction: Auction) -> dict[UUID, list[Limit]]:
    """By registered company. They follow the rules and the products until the start, which fixes them."""
    if auction.started_at:
        return dict(auction.bidders.values_list("company", "limits"))
    limits = [] if auction.has_clock else list(_class_limits(auction))
    return dict.fromkeys(auction.bidders.values_list("company", flat=True), limits)


def fix_limits(change: AuctionChange) -> None:
    """Call this just before the start, whose entry in the audit log then records them."""
    limits = limits_of(change.auction)
    for bidder in change.auction.bidders.all():
        if bidder.limits != limits[bidder.company_id]:
            bidder.limits = limits[bidder.company_id]
            bidder.save(update_fields=["limits"])


def _class_limits(auction: Auction) -> Iterator[Limit]:
    """One for each largest group of a class's products that deliver at the same time."""
    if (percent := auction.rules.class_cap_percent) is None:
        return
    classes: defaultdict[object, list[Product]] = defaultdict(list)
    for product in auction.products.all():
        classes[product.load_key].append(product)
    for products in classes.values():
        days = sorted({product.first_day for product in products})
        groups = [frozenset(p for p in products if p.first_day <= day <= p.last_day) for day in days]
        for group in dict.fromkeys(groups):
            if not any(group < other for other in groups):
                most = min(product.class_tranches for product in group) * percent // 100
                yield Limit(products=sorted(product.code for product in group), most=most)
