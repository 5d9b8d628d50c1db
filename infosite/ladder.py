"""The ladder as the public may see it. It has no result that is unreleased, and no default."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Q

from auctions.models import Product
from formats.values.text import day
from infosite.results import public_results, released
from settlement.schedule.selectors import entries_of, products_for, real_products
from settlement.supply.ladder import Ladder, Rung, State, Stretch, ladders_of
from settlement.supply.rungs import extents_of, planned_rung, product_rung
from settlement.supply.window import window_for
from tenants.models import Tenant

_KNOWN = (
    Q(auction__announced_at__isnull=False)
    | Q(auction__is_imported=True)
    | Q(auction__review__prices_released_at__isnull=False)
)


def public_ladders(tenant: Tenant, asked: str, today: date) -> list[Ladder]:
    known, entries = real_products(tenant).filter(_KNOWN), entries_of(tenant)
    if not (extents := extents_of(known, entries).values()):
        return []
    window = window_for(asked, today, min(e.first_day for e in extents), max(e.last_day for e in extents))
    shown = {"first_day__lte": window.last_day, "last_day__gte": window.first_day}
    products = list(known.filter(**shown).prefetch_related("auction"))
    replaced = products_for(tenant, entries.filter(**shown))
    # An auction that has not been announced is still only a plan to the public.
    told = set(
        known.filter(pk__in=[each.pk for each in replaced.values() if each]).values_list("pk", flat=True)
    )
    planned = [
        planned_rung(entry, "Planned")
        for entry, product in replaced.items()
        if not product or product.pk not in told
    ]
    ladders = ladders_of([*_auctioned(tenant, products), *planned], window)
    return list(ladders.values()) or [Ladder(e.utility, e.customer_class, window) for e in extents]


def _auctioned(tenant: Tenant, products: list[Product]) -> Iterator[Rung]:
    reviews = released(tenant).filter(auction__in={product.auction_id for product in products})
    results = {result.product: result for review in reviews for result in public_results(review)}
    for product in products:
        auction, result = product.auction, results.get(product)
        if result is None and auction.is_imported:
            yield product_rung(product, State.CONTRACTED, "Contracted elsewhere")
        elif result is None:
            status = "Results not released" if auction.is_closed else f"Auction on {day(auction.date)}"
            yield product_rung(product, State.PENDING, status)
        elif result.tranches and not result.rejected:
            status = "Contracted elsewhere" if auction.is_imported else "Contracted"
            bought = [Stretch(product.first_day, product.last_day, result.tranches)]
            yield product_rung(product, State.CONTRACTED, status, bought, result.price)
