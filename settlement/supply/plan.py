"""The supply plan: for each utility and class, month by month, who covers what share at what price."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from django.db.models import QuerySet

from auctions.models import Product
from formats.values.dates import month_start
from formats.values.text import rounded
from settlement.arithmetic import rate
from settlement.models import Position
from settlement.rates import seasonal_factor
from tenants.models import Company, Tenant


def positions_in_force(tenant: Tenant) -> QuerySet[Position]:
    """The positions of every auction on which the commission has decided."""
    decided = Position.of(tenant).filter(agreement__auction__review__decided_at__isnull=False)
    return decided.select_related("product__auction", "agreement__company")


@dataclass(frozen=True, slots=True)
class Holding:
    """A position, in one month."""

    position: Position
    # Of the month's load, by days.
    share: Fraction
    rate: Decimal
    is_part_month: bool


@dataclass(frozen=True, slots=True)
class Month:
    month: date
    # Each supplier's share of the month's load, by days, and whether it has yet to sign.
    suppliers: list[tuple[str, Fraction, bool]]
    blended_price: Decimal | None
    holdings: tuple[Holding, ...] = ()

    @property
    def covered(self) -> Fraction:
        return sum((share for _, share, _ in self.suppliers), Fraction())

    @property
    def uncovered(self) -> Fraction:
        return 1 - self.covered

    @property
    def unsigned(self) -> Fraction:
        return sum((share for _, share, is_unsigned in self.suppliers if is_unsigned), Fraction())


@dataclass(frozen=True, slots=True)
class Band:
    """The load of one utility's class."""

    products: list[Product]
    positions: list[Position]

    @property
    def utility(self) -> str:
        return self.products[0].utility

    @property
    def customer_class(self) -> str:
        return self.products[0].customer_class

    def __str__(self) -> str:
        return f"{self.utility}, {self.customer_class}"

    def in_month(self, month: date) -> Month:
        return _month(month, self.positions)


def bands_of(tenant: Tenant, company: Company | None = None) -> list[Band]:
    """One band per utility and class. Given a company, only the load that it serves."""
    held = positions_in_force(tenant)
    offered = Product.of(tenant).filter(auction__review__decided_at__isnull=False)
    if company:
        held = held.filter(agreement__company=company)
        offered = offered.filter(pk__in=held.values("product"))
    products, positions = defaultdict(list), defaultdict(list)
    for product in offered:
        products[product.load_key].append(product)
    for position in held:
        positions[position.product.load_key].append(position)
    return [Band(alike, positions[key]) for key, alike in sorted(products.items())]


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
    holdings = []
    for position in positions:
        days = (min(last, position.last_day) - max(month, position.first_day)).days + 1
        if days > 0:
            share = position.share * Fraction(days, last.day)
            shares[position.agreement.company.name, not position.agreement.signed_at] += share
            fixed = rate(position.price, seasonal_factor(position.product, month.month))
            holdings.append(Holding(position, share, fixed, is_part_month=days < last.day))
    holdings.sort(key=lambda holding: holding.position.agreement.company.name)
    suppliers = [(name, share, unsigned) for (name, unsigned), share in sorted(shares.items())]
    cost = sum((holding.share * Fraction(holding.rate) for holding in holdings), Fraction())
    return Month(month, suppliers, rounded(cost / sum(shares.values())) if shares else None, tuple(holdings))
