"""The supply plan: for each utility and class, month by month, who covers what share at what price."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from django.db.models import Q, QuerySet

from auctions.models import Product
from formats.values.dates import month_start
from formats.values.text import rounded
from settlement.arithmetic import rate
from settlement.models import Agreement, ContractLine, Position
from settlement.rates import seasonal_factor
from tenants.models import Company, Tenant


def positions_in_force(tenant: Tenant) -> QuerySet[Position]:
    """The positions of every auction on which the commission has decided."""
    decided = Position.of(tenant).filter(agreement__auction__review__decided_at__isnull=False)
    return decided.select_related("product__auction", "agreement__company")


@dataclass(frozen=True, slots=True)
class Holding:
    """A position, in one month."""

    # A contract line, if the supply is not invoiced here.
    position: Position | ContractLine
    # Of the month's load, by days.
    share: Fraction
    # None for a contract line with no price.
    rate: Decimal | None
    is_part_month: bool

    @property
    def agreement(self) -> Agreement | None:
        return self.position.agreement if isinstance(self.position, Position) else None

    @property
    def supplier(self) -> str:
        position = self.position
        return position.agreement.company.name if isinstance(position, Position) else position.supplier

    @property
    def is_unsigned(self) -> bool:
        return self.agreement is not None and not self.agreement.signed_at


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
    # Imported supply that is not invoiced here, such as a block contract.
    lines: list[ContractLine] = field(default_factory=list)

    @property
    def utility(self) -> str:
        return self.products[0].utility

    @property
    def customer_class(self) -> str:
        return self.products[0].customer_class

    def __str__(self) -> str:
        return f"{self.utility}, {self.customer_class}"

    def in_month(self, month: date) -> Month:
        return _month(month, [*self.positions, *self.lines])


def bands_of(tenant: Tenant, company: Company | None = None) -> list[Band]:
    """One band per utility and class. Given a company, only the load that it serves."""
    held = positions_in_force(tenant)
    offered = Product.of(tenant).filter(auction__review__decided_at__isnull=False)
    outside = ContractLine.of(tenant).filter(invoiced_from=None).select_related("product__auction", "company")
    if company:
        outside = outside.filter(company=company)
        held = held.filter(agreement__company=company)
        offered = offered.filter(Q(pk__in=held.values("product")) | Q(pk__in=outside.values("product")))
    products, positions, lines = defaultdict(list), defaultdict(list), defaultdict(list)
    for product in offered:
        products[product.load_key].append(product)
    for position in held:
        positions[position.product.load_key].append(position)
    for line in outside:
        lines[line.product.load_key].append(line)
    return [Band(alike, positions[key], lines[key]) for key, alike in sorted(products.items())]


def delivery_months(tenant: Tenant) -> set[date]:
    """Those that are invoiced here."""
    starts = {
        (p.product, p.line and p.line.invoiced_from)
        for p in positions_in_force(tenant).select_related("line")
    }
    return {month for product, first in starts for month in months_of([product]) if month >= (first or month)}


def months_of(products: list[Product]) -> Iterator[date]:
    month, last = month_start(min(p.first_day for p in products)), max(p.last_day for p in products)
    while month <= last:
        yield month
        month = month_start(month, 1)


def _month(month: date, positions: list[Position | ContractLine]) -> Month:
    last = month_start(month, 1) - timedelta(days=1)
    shares: defaultdict[tuple[str, bool], Fraction] = defaultdict(Fraction)
    holdings = []
    for position in positions:
        days = (min(last, position.last_day) - max(month, position.first_day)).days + 1
        if days > 0:
            share = position.share * Fraction(days, last.day)
            fixed = position.price and rate(position.price, seasonal_factor(position.product, month.month))
            holdings.append(holding := Holding(position, share, fixed, is_part_month=days < last.day))
            shares[holding.supplier, holding.is_unsigned] += share
    holdings.sort(key=lambda holding: holding.supplier)
    suppliers = [(name, share, unsigned) for (name, unsigned), share in sorted(shares.items())]
    priced = [(holding.share, Fraction(holding.rate)) for holding in holdings if holding.rate is not None]
    cost = sum((share * price for share, price in priced), Fraction())
    blended = rounded(cost / sum(share for share, _ in priced)) if priced else None
    return Month(month, suppliers, blended, tuple(holdings))
