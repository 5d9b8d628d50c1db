"""The true-up's arithmetic, and what it is worked out from."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from auctions.models import LoadKey, Product
from auctions.products.capacity import DeliveryYear
from formats.values.text import money, plain, rounded
from settlement.arithmetic import energy
from settlement.invoicing.statement import CapacityBasis, Line
from settlement.models import CapacityObligation, CapacityPrice
from settlement.supply.plan import months_of, positions_in_force
from tenants.models import Tenant

PriceKey = tuple[str, DeliveryYear]
ObligationKey = tuple[LoadKey, date]


def proxy_of(product: Product, month: date) -> Decimal | None:
    return dict(product.proxies).get(DeliveryYear.of(month))


def price_key(product: Product, month: date) -> PriceKey:
    return product.utility.casefold(), DeliveryYear.of(month)


def final_prices(tenant: Tenant) -> dict[PriceKey, CapacityPrice]:
    return {(row.utility.casefold(), DeliveryYear(row.year)): row for row in tenant.capacity_prices.all()}


def obligations(tenant: Tenant, month: date | None = None) -> dict[ObligationKey, CapacityObligation]:
    rows = tenant.capacity_obligations.filter(month=month) if month else tenant.capacity_obligations.all()
    return {((row.utility.casefold(), row.customer_class.casefold()), row.month): row for row in rows}


@dataclass(frozen=True, slots=True)
class OnProxy:
    """A month of a product that was bought on a proxy."""

    product: Product
    month: date
    proxy: Decimal

    @property
    def price_key(self) -> PriceKey:
        return price_key(self.product, self.month)

    @property
    def obligation_key(self) -> ObligationKey:
        return self.product.load_key, self.month


def months_on_proxy(tenant: Tenant) -> list[OnProxy]:
    # Each product, with the first of its months that is invoiced here.
    products: dict[Product, date] = {}
    for held in positions_in_force(tenant).exclude(product__capacity_proxies={}).select_related("line"):
        first = (held.line and held.line.invoiced_from) or date.min
        products[held.product] = min(first, products.get(held.product, first))
    return [
        OnProxy(product, month, proxy)
        for product in sorted(products, key=lambda product: (product.load_key, product.code))
        for month in months_of([product])
        if month >= products[product] and (proxy := proxy_of(product, month)) is not None
    ]


def daily_mw(basis: CapacityBasis) -> list[Fraction]:
    """The supplier's share of the obligation."""
    days = zip(basis.obligations, basis.tranches, strict=True)
    return [Fraction(mw) * held / basis.class_tranches for mw, held in days]


def amount_of(basis: CapacityBasis) -> Decimal:
    mw_days = energy(basis.obligations, basis.tranches, basis.class_tranches)
    return rounded(mw_days * Fraction(basis.final - basis.proxy))


def line_key(product: Product) -> str:
    return f"capacity|{product.pk}"


def true_up_line(product: Product, basis: CapacityBasis) -> Line:
    mw_days = sum(daily_mw(basis), Fraction())
    held = " or ".join(str(n) for n in dict.fromkeys(basis.tranches) if n)
    return Line(
        key=line_key(product),
        component="capacity",
        customer_class=product.customer_class,
        title=f"{product.code} ({product.utility}), capacity true-up",
        detail=f"{product.auction}: {held} of {basis.class_tranches} tranches; "
        f"(final {money(basis.final)} − proxy {money(basis.proxy)}) × "
        f"{Decimal(plain(rounded(mw_days, 3))):,f} MW-days",
        amount=amount_of(basis),
    )
