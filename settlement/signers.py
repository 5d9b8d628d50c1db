"""Who signs an agreement, and by when."""

from datetime import date, datetime

from auctions.models import Auction, Product, Utility
from tenants.program.business_days import BusinessDays


def signing_deadline(auction: Auction, counted_from: datetime | None) -> date | None:
    if counted_from is None:
        return None
    return BusinessDays.of(auction.tenant).add(
        counted_from.astimezone(auction.tenant.zone).date(), auction.rules.signing_days
    )


def deadline_of(auction: Auction) -> date | None:
    return signing_deadline(
        auction, auction.ended_at if auction.rules.signing_from == "the-close" else auction.accepted_at
    )


def signer_for(product: Product) -> Utility | None:
    """None if the utilities sign together."""
    return product.buyer if product.auction.rules.each_utility_pays else None
