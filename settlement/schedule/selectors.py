"""Which of the schedule's entries are still only planned."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from django.db.models import QuerySet

from auctions.models import Auction, Product
from formats.values.dates import month_start
from settlement.models import PlannedAuction, ScheduleEntry, SchedulePublication
from tenants.models import Tenant


def entries_of(tenant: Tenant) -> QuerySet[ScheduleEntry]:
    return ScheduleEntry.of(tenant).select_related("plan")


def real_products(tenant: Tenant) -> QuerySet[Product]:
    """The products that buy or bought load."""
    products = Product.of(tenant).filter(auction__kind=Auction.Kind.REAL)
    return products.exclude(auction__status=Auction.Status.CANCELLED)


def products_for(tenant: Tenant, entries: Iterable[ScheduleEntry]) -> dict[ScheduleEntry, Product | None]:
    """The product that has taken each entry's place, or None while the entry is only planned.

    That is the product created from the entry. Failing that, it is one for the same load and delivery period
    in an auction of the same month, however that auction was created or imported.
    """
    if not (entries := list(entries)):
        return {}
    standing = real_products(tenant).select_related("auction").defer("auction__rule_values")
    created = standing.in_bulk({entry.product_id for entry in entries if entry.product_id})
    found = {entry: created.get(entry.product_id) if entry.product_id else None for entry in entries}
    waiting = [entry for entry in entries if not found[entry]]
    free = standing.filter(first_day__in={entry.first_day for entry in waiting}).exclude(
        pk__in=ScheduleEntry.of(tenant).filter(product__isnull=False).values("product")
    )
    alike = defaultdict(list)
    for product in free.order_by("auction__date", "code"):
        alike[_likeness(product, product.auction.date)].append(product)
    for entry in waiting:
        products = alike[_likeness(entry, entry.plan.on)]
        found[entry] = products.pop(0) if products else None
    return found


def _likeness(item: ScheduleEntry | Product, on: date) -> tuple[object, ...]:
    return item.load_key, item.first_day, item.last_day, month_start(on)


def still_planned(tenant: Tenant, entries: Iterable[ScheduleEntry]) -> list[ScheduleEntry]:
    return [entry for entry, product in products_for(tenant, entries).items() if product is None]


def waiting_in(plan: PlannedAuction) -> list[ScheduleEntry]:
    """The entries of one planned auction that no product has replaced."""
    # Another auction of the same month may have the first claim on a product.
    rivals = entries_of(plan.tenant).filter(
        plan__on__gte=month_start(plan.on), plan__on__lt=month_start(plan.on, 1)
    )
    return [entry for entry in still_planned(plan.tenant, rivals) if entry.plan == plan]


def is_published(tenant: Tenant) -> bool:
    return SchedulePublication.of(tenant).filter(is_published=True).exists()
