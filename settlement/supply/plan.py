"""The supply plan: for each utility and class, month by month, who covers what share at what price."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from django.db.models import Q, QuerySet

from auctions.models import LoadKey, Product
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

    @property
    def supply(self) -> list[Position | ContractLine]:
        return [*self.positions, *self.lines]

    def in_month(self, month: date) -> Month:
        return _month(month, self.supply)

    def shares_in(self, months: list[date]) -> Iterator[Month]:
        """Each month's signed and unsigned shares, without its suppliers' names or prices."""
        alike: Counter[tuple[date, date, int, bool]] = Counter()
        for each in self.supply:
            is_unsigned = isinstance(each, Position) and not each.agreement.signed_at
            alike[each.first_day, each.last_day, each.product.class_tranches, is_unsigned] += each.tranches
        for month in months:
            last = month_start(month, 1) - timedelta(days=1)
            tranche_days: Counter[tuple[int, bool]] = Counter()
            for (first_day, last_day, size, is_unsigned), tranches in alike.items():
                if first_day <= last and month <= last_day:
                    tranche_days[size, is_unsigned] += tranches * (
                        (min(last, last_day) - max(month, first_day)).days + 1
                    )
            shares = [
                ("", Fraction(n, size * last.day), unsigned) for (size, unsigned), n in tranche_days.items()
            ]
            yield Month(month, shares, None)


def bands_of(
    tenant: Tenant, company: Company | None = None, *, between: tuple[date, date] = (date.min, date.max)
) -> list[Band]:
    """One band per utility and class, with the products that have any delivery `between` two days.

    Given a company, only the load that it serves.
    """
    offered = decided_products(tenant, company).filter(last_day__gte=between[0], first_day__lte=between[1])
    # Each auction is one object, since reading its rules is slow.
    by_id = {product.pk: product for product in offered.prefetch_related("auction")}
    held = Position.of(tenant).filter(product__in=by_id).prefetch_related("agreement__company")
    outside = ContractLine.of(tenant).filter(product__in=by_id, invoiced_from=None).select_related("company")
    if company:
        held, outside = held.filter(agreement__company=company), outside.filter(company=company)
    bands: dict[LoadKey, Band] = {}
    for product in by_id.values():
        bands.setdefault(product.load_key, Band([], [])).products.append(product)
    for position in held:
        position.product = by_id[position.product_id]
        bands[position.product.load_key].positions.append(position)
    for line in outside:
        line.product = by_id[line.product_id]
        bands[line.product.load_key].lines.append(line)
    return [bands[key] for key in sorted(bands)]


def decided_products(tenant: Tenant, company: Company | None = None) -> QuerySet[Product]:
    """Given a company, only the products that it serves."""
    decided = Product.of(tenant).filter(auction__review__decided_at__isnull=False)
    if company is None:
        return decided
    held = Position.of(tenant).filter(agreement__company=company)
    outside = ContractLine.of(tenant).filter(company=company, invoiced_from=None)
    return decided.filter(Q(pk__in=held.values("product")) | Q(pk__in=outside.values("product")))


def delivery_months(tenant: Tenant) -> set[date]:
    """Those that are invoiced here."""
    days = ("product__first_day", "product__last_day", "line__invoiced_from")
    spans = positions_in_force(tenant).order_by().values_list(*days).distinct()
    return {
        month for first, last, start in spans for month in months_between(max(first, start or first), last)
    }


def months_of(products: list[Product]) -> Iterator[date]:
    yield from months_between(min(p.first_day for p in products), max(p.last_day for p in products))


@lru_cache(maxsize=1024)
def months_between(first_day: date, last_day: date) -> tuple[date, ...]:
    """From the month of `first_day` through the month of `last_day`."""
    count = 12 * (last_day.year - first_day.year) + last_day.month - first_day.month + 1
    return tuple(month_start(first_day, n) for n in range(count))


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
