"""The auction results that have been released to the public."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet

from auctions.models import Product
from bidding.models import Award
from formats.values.text import day
from formats.writing.charts import Line, line_chart
from formats.writing.spreadsheets import Sheet, Value
from settlement.commission.publication import published_awards
from settlement.models import Review
from settlement.reports.averages import is_paid_on_top_of_spot, tranche_energy, tranche_weights
from tenants.models import Tenant

# How many auctions a page lists, and how many its chart shows.
_LISTED, _CHARTED = 4, 12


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
        .select_related("auction__tenant")
        .order_by("-auction__started_at", "pk")
    )


def page_of_results(tenant: Tenant, number: str | None) -> Page[Review]:
    return Paginator(released(tenant), _LISTED).get_page(number)


def public_results(review: Review) -> list[ProductResult]:
    published = published_awards(review)
    return [
        ProductResult(
            product,
            product.code in review.auction.rejected,
            # An imported line may have no price, and then it is not among the awards.
            product.target if review.auction.is_imported else own.tranches,
            own.price,
            list(own.won.items()) if review.names_released_at else [],
        )
        for product in review.auction.products.all()
        for own in [published.of(product)]
    ]


def results_sheet(tenant: Tenant) -> Sheet:
    """What the Results page shows, a row for each product of each auction."""
    rows: list[list[Value]] = []
    for review in released(tenant):
        held_on, elsewhere = review.auction.held_on, review.auction.is_imported
        for result in public_results(review):
            product, winners = result.product, "; ".join(f"{name}: {n}" for name, n in result.winners)
            rows.append(
                [
                    *(review.auction.name, held_on, product.code, product.utility, product.customer_class),
                    *(product.first_day, product.last_day, None if elsewhere else product.target),
                    *(result.tranches, result.price, "Rejected" if result.rejected else "Accepted", winners),
                    "Procured elsewhere; not verifiable here" if elsewhere else "This auction system",
                ]
            )
    header = [
        *("Auction", "Held on", "Product", "Utility", "Class", "First day", "Last day", "Tranches sought"),
        *("Tranches bought", "Average price, $/MWh", "Decision", "Winners", "Source"),
    ]
    return Sheet("Results", header, rows)


def class_averages(review: Review) -> dict[str, Decimal]:
    """Average prices by class, weighted by the load on file when the report was transmitted, to match it."""
    auction = review.auction
    products = {product.pk: product for product in auction.products.all()}
    weights = tranche_weights(list(products.values()), tranche_energy(auction, as_of=review.transmitted_at))
    by_class: defaultdict[str, list[Award]] = defaultdict(list)
    for award in published_awards(review).awards:
        product = products[award.product_id]
        by_class[product.customer_class + " (adder to spot)" * is_paid_on_top_of_spot(product)].append(award)
    return {name: price for name, awards in by_class.items() if (price := weights.average(awards))}


def prices_chart(tenant: Tenant, skipping: int = 0) -> str:
    """Each class's average price in the latest released auctions after `skipping` some, oldest first."""
    every = released(tenant)
    skipping = min(skipping, max(0, every.count() - _CHARTED))
    reviews = list(every[skipping : skipping + _CHARTED])[::-1]
    points: defaultdict[str, list[tuple[float, float]]] = defaultdict(list)
    for place, review in enumerate(reviews):
        for name, average in class_averages(review).items():
            points[name].append((place, float(average)))
    lines = tuple(Line(name, tuple(points[name])) for name in sorted(points))
    days = tuple(day(review.auction.held_on).replace(", ", "\n") for review in reviews)
    return line_chart(lines, "Auction", "Average price, $/MWh", from_zero=True, x_names=days)
