"""Warnings from comparing each product with the rest of its auction and with other auctions."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from auctions.changes import AuctionChange
from auctions.models import Auction, LoadKey, Product
from auctions.products.price_warnings import (
    factor_warnings,
    factors_apart,
    missing_factors,
    missing_reservations,
    product_price_warnings,
)
from auctions.products.proxy_warnings import proxy_warnings
from auctions.products.quantity_warnings import delivery_warnings, over_buying, size_warnings
from formats.values.dates import months_later
from tenants.now import now
from tenants.safeguards.warnings import InputWarning, warn

_MONTHS_REMEMBERED = 18


def product_warnings(auction: Auction, only: Iterable[Product] | None = None) -> Iterator[InputWarning]:
    """Warnings about the figures that have been entered. A rehearsal is not binding, so it has none."""
    if not auction.is_real:
        return
    products, wanted = list(auction.products.all()), None if only is None else {p.pk for p in only}
    today, since = (
        now().astimezone(auction.tenant.zone).date(),
        months_later(auction.date, -_MONTHS_REMEMBERED),
    )
    rebids = set(auction.products.filter(rebids__isnull=False).values_list("pk", flat=True))
    others = Product.of(auction.tenant).filter(auction__kind=Auction.Kind.REAL, last_day__gte=since)
    others = others.exclude(auction=auction).exclude(auction__status=Auction.Status.CANCELLED)
    elsewhere: defaultdict[LoadKey, list[Product]] = defaultdict(list)
    for other in others.prefetch_related("auction").order_by("auction__date", "auction__created_at", "code"):
        elsewhere[other.load_key].append(other)
    for product in (p for p in products if wanted is None or p.pk in wanted):
        siblings, same_load = [p for p in products if p is not product], elsewhere[product.load_key]
        earlier = [p for p in same_load if p.auction.started_at and p.auction.date >= since]
        yield from proxy_warnings(product, products)
        link = auction.tenant.url("edit-product", auction.pk, product.pk)
        for warning in (
            *product_price_warnings(product, siblings, earlier),
            *(list(factor_warnings(product)) or factors_apart(product, siblings, earlier)),
            *size_warnings(product, siblings, earlier),
            *delivery_warnings(product, siblings, today, is_rebid=product.pk in rebids),
            *over_buying(product, siblings, same_load),
        ):
            yield replace(warning, link=link)


def price_warnings(auction: Auction) -> Iterator[InputWarning]:
    return (warning for warning in product_warnings(auction) if (warning.field or "").endswith("_price"))


def unfinished_products(
    auction: Auction, *, with_reservations: bool = True, with_factors: bool = True
) -> Iterator[InputWarning]:
    """Warnings about missing figures, which matter only once the auction is announced or started."""
    products = list(auction.products.all()) if auction.is_real else []
    for warning in (
        *missing_factors(products if with_factors else []),
        *missing_reservations(products if with_reservations else []),
    ):
        yield replace(warning, link=auction.tenant.url("auction", auction.pk))


def warn_of_products(change: AuctionChange, products: Iterable[Product] | None = None) -> None:
    """Call this once all of the products are stored, so that each is compared with the rest."""
    warn(change, product_warnings(change.auction, products))
