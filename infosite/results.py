"""Results, as far as they have been released."""

from dataclasses import dataclass
from decimal import Decimal

from django.db.models import QuerySet

from auctions.models import Product
from bidding.staff_view import named_awards
from qualification.selectors import voidings
from settlement.models import Review
from settlement.reports.facts import average_price
from tenants.models import Tenant
from tenants.now import now


@dataclass(frozen=True, slots=True)
class ProductResult:
    product: Product
    rejected: bool
    tranches: int
    price: Decimal | None
    winners: list[tuple[str, int]]


def released(tenant: Tenant) -> QuerySet[Review]:
    return (
        Review.of(tenant)
        .filter(prices_released_at__isnull=False)
        .select_related("auction")
        .order_by("-auction__date")
    )


def public_results(review: Review) -> list[ProductResult]:
    # A later sanction does not rewrite what has been published.
    voided = voidings(review.auction).filter(
        at__lte=review.names_released_at or review.prices_released_at or now()
    )
    awarded = named_awards(review.auction).exclude(bidder__company__in=voided.values("company"))
    accepted = list(awarded.exclude(product__code__in=review.auction.rejected))
    results = []
    for product in review.auction.products.all():
        awards = [award for award in accepted if award.product == product]
        names = dict.fromkeys(award.bidder.company.name for award in awards if review.names_released_at)
        winners = [(name, sum(a.tranches for a in awards if a.bidder.company.name == name)) for name in names]
        results.append(
            ProductResult(
                product,
                product.code in review.auction.rejected,
                sum(a.tranches for a in awards),
                average_price(awards),
                winners,
            )
        )
    return results
