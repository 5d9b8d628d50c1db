"""The supply plan: for each utility and class, month by month, who covers what share at what price."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from django.db.models import QuerySet

from auctions.models import Product
from formats.dates import month_start
from formats.text import rounded
from settlement.invoicing.arithmetic import rate
from settlement.models import Position
from settlement.rates import seasonal_factor
from tenants.models import Tenant


def positions_in_force(tenant: Tenant) -> QuerySet[Position]:
    """None until the commission has decided."""
    decided = Position.of(tenant).filter(agreement__auction__review__decided_at__isnull=False)
    return decided.select_related("product__auction", "agreement__company")


@dataclass(frozen=True, slots=True)
class Month:
    month: date
    # Each supplier's share of the month's load, by days, and whether it has yet to sign.
    suppliers: list[tuple[str, Fraction, bool]]
    blended_price: Decimal | None

    @property
    def covered(self) -> Fraction:
        return sum((share for _, share, _ in self.suppliers), Fraction())

    @property
    def uncovered(self) -> Fraction:
        return 1 - self.covered


def supply_plan(tenant: Tenant) -> list[tuple[str, list[Month]]]:
    products, positions = defaultdict(list), defaultdict(list)
    for product in Product.of(tenant).filter(auction__review__decided_at__isnull=False):
        products[product.load_key].append(product)
    for position in positions_in_force(tenant):
        positions[position.product.load_key].append(position)
    return [
        (
            f"{alike[0].utility}, {alike[0].customer_class}",
            [_month(month, positions[key]) for month in months_of(alike)],
        )
        for key, alike in sorted(products.items())
    ]


def delivery_months(tenant: Tenant) -> set[date]:
    return {
        month for product in {p.product for p in positions_in_force(tenant)} for month in months_of([product])
    }


def months_of(products: list[Product]) -> Iterator[date]:
    month, last = month_start(min(p.first_day for p in products)), max(p.last_day for p in products)
    while month <= last:
        yield month
        month = month_start(month, 1)


def _month(month: date, positions: list[Position]) -> Month:
    last = month_start(month, 1) - timedelta(days=1)
    shares: defaultdict[tuple[str, bool], Fraction] = defaultdict(Fraction)
    cost = Fraction()
    for position in positions:
        days = (min(last, position.last_day) - max(month, position.first_day)).days + 1
        if days > 0:
            share = position.share * Fraction(days, last.day)
            shares[position.agreement.company.name, not position.agreement.signed_at] += share
            cost += share * Fraction(rate(position.price, seasonal_factor(position.product, month.month)))
    suppliers = [(name, share, unsigned) for (name, unsigned), share in sorted(shares.items())]
    return Month(month, suppliers, rounded(cost / sum(shares.values())) if shares else None)
