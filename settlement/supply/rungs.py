"""The ladder's rungs, from contracts, auctions that are under way, and the schedule."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db.models import Max, Min, QuerySet

from auctions.models import Auction, Calendar, LoadKey, Product
from formats.values.text import day, rounded
from settlement.models import ContractLine, Position, ScheduleEntry
from settlement.reports.averages import is_paid_on_top_of_spot
from settlement.schedule.selectors import entries_of, real_products, still_planned
from settlement.supply.ladder import Rung, State, Stretch, merged
from settlement.supply.plan import Band
from settlement.supply.window import Window
from tenants.models import Tenant


@dataclass(frozen=True, slots=True)
class Extent:
    """The first and last day on which a class has any delivery."""

    utility: str
    customer_class: str
    first_day: date
    last_day: date


def extents_of(*sources: QuerySet[Any]) -> dict[LoadKey, Extent]:
    """Each source is a query of products or schedule entries."""
    found: dict[LoadKey, Extent] = {}
    for rows in sources:
        loads = rows.order_by().values_list("utility", "customer_class")
        for utility, customer_class, first, last in loads.annotate(Min("first_day"), Max("last_day")):
            if known := found.get(key := (utility.casefold(), customer_class.casefold())):
                first, last = min(first, known.first_day), max(last, known.last_day)
            found[key] = Extent(utility, customer_class, first, last)
    return dict(sorted(found.items()))


def rungs_of(tenant: Tenant, bands: list[Band], window: Window, today: date) -> list[Rung]:
    """For staff. Until the commission decides, an auction counts at its tranche targets."""
    shown = {"first_day__lte": window.last_day, "last_day__gte": window.first_day}
    pending = real_products(tenant).filter(auction__review__decided_at__isnull=True, **shown)
    planned = still_planned(tenant, entries_of(tenant).filter(**shown))
    return [
        *(rung for band in bands for rung in _contracted(band)),
        *_pending(tenant, list(pending.prefetch_related("auction")), today),
        *(
            planned_rung(entry, "Planned; its date has passed" if entry.plan.has_passed(today) else "Planned")
            for entry in planned
        ),
    ]


def planned_rung(entry: ScheduleEntry, status: str) -> Rung:
    stretches = [Stretch(entry.first_day, entry.last_day, entry.tranches)]
    load = entry.utility, entry.customer_class, entry.class_tranches
    return Rung(*load, entry.plan.on, State.PLANNED, status, stretches, plan=entry.plan)


def product_rung(
    product: Product,
    state: State,
    status: str,
    stretches: list[Stretch] | None = None,
    price: Decimal | None = None,
) -> Rung:
    """With no `stretches`, it counts the tranche target."""
    return Rung(
        product.utility,
        product.customer_class,
        product.class_tranches,
        product.auction.date,
        state,
        status,
        stretches or [Stretch(product.first_day, product.last_day, product.target)],
        price,
        is_adder=bool(price and product.auction.rules.formula_for(product.customer_class))
        and is_paid_on_top_of_spot(product),
        auction=product.auction,
    )


def _contracted(band: Band) -> Iterator[Rung]:
    by_product: defaultdict[Product, list[Position | ContractLine]] = defaultdict(list)
    for each in band.supply:
        by_product[each.product].append(each)
    for product, held in by_product.items():
        status = "Contracted elsewhere" if product.auction.is_imported else "Contracted"
        if any(isinstance(each, Position) and not each.agreement.signed_at for each in held):
            status += "; not all signed"
        stretches = list(merged(Stretch(each.first_day, each.last_day, each.tranches) for each in held))
        yield product_rung(product, State.CONTRACTED, status, stretches, _average_price(held))


def _average_price(held: list[Position | ContractLine]) -> Decimal | None:
    """Weighted by tranches and days."""
    weights = [(each.price, each.tranches * ((each.last_day - each.first_day).days + 1)) for each in held]
    if any(price is None for price, _ in weights):
        return None
    return rounded(Fraction(sum((price or 0) * n for price, n in weights)) / sum(n for _, n in weights))


def _pending(tenant: Tenant, products: list[Product], today: date) -> Iterator[Rung]:
    announced = Calendar.of(tenant).filter(
        auction__status=Auction.Status.PREPARING, auction__announced_at__isnull=False
    )
    calendars = {calendar.auction_id: calendar for calendar in announced.select_related("auction")}
    for product in products:
        yield product_rung(
            product, State.PENDING, _stage(product.auction, calendars.get(product.auction_id), today)
        )


def _stage(auction: Auction, calendar: Calendar | None, today: date) -> str:
    if auction.is_closed:
        return "Awaiting the commission's decision"
    if auction.is_live:
        return "Bidding is under way"
    steps = [("Part 1 due", calendar.part1_due), ("Part 2 due", calendar.part2_due)] if calendar else []
    coming = (f"{title} {day(on)}" for title, on in [*steps, ("Auction on", auction.date)] if on >= today)
    return next(coming, "Auction not started")
