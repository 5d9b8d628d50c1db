"""Entering and correcting final capacity prices and daily obligations."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from auctions.models import Product
from auctions.products.capacity import DeliveryYear, why_unlikely
from auctions.utilities.keeping import present_names
from formats.values.dates import month_start
from formats.values.text import money, rounded
from settlement.invoicing.capacity.true_up import ObligationKey, final_prices, months_on_proxy, obligations
from settlement.models import CapacityObligation
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.models import Role
from tenants.safeguards.magnitudes import Number, span, stands_apart
from tenants.safeguards.warnings import InputWarning, warn

MAX_MW = 200_000
# A utility, a class, and the first day of a month.
Subject = tuple[str, str, date]


def price_field_name(utility: str, year: DeliveryYear) -> str:
    return f"{year.starts}_{utility}"


def set_final_prices(actor: Actor, prices: Mapping[tuple[str, int], Decimal | None]) -> None:
    """Save final prices, keyed by utility and the delivery year's first year. None withdraws a price."""
    require_duty(actor, Role.SETTLEMENT)
    tenant = actor.tenant
    with changing_tenant(actor) as change:
        on_proxy, stored = months_on_proxy(tenant), final_prices(tenant)
        changed, warnings = [], list[InputWarning]()
        for (name, starts), price in prices.items():
            utility, year = present_names(tenant, name, "")[0], DeliveryYear(starts)
            key = utility.casefold(), year
            proxies = {each.proxy for each in on_proxy if each.price_key == key}
            if not proxies:
                raise Refused(f"{utility} has no product with a capacity proxy price for {year}.")
            if price is not None and price <= 0:
                raise Refused("A capacity price must be greater than zero.")
            before = stored[key].price if key in stored else None
            if price != before:
                changed.append((utility, year, before, price))
                warnings += _price_warnings(utility, year, price, before, proxies)
        warn(change, warnings)
        for ordinal, (utility, year, before, price) in enumerate(changed, tenant.capacity_prices.count()):
            tenant.capacity_prices.create(
                utility=utility, year=year.starts, price=price, ordinal=ordinal, entered_at=change.now
            )
            if price is None:
                change.log("capacity.withdrawn", utility=utility, year=str(year), before=before)
            else:
                change.log("capacity.priced", utility=utility, year=str(year), price=price, before=before)


def _price_warnings(
    utility: str, year: DeliveryYear, price: Decimal | None, before: Decimal | None, proxies: set[Decimal]
) -> Iterator[InputWarning]:
    subject, field = f"{utility}'s final capacity price for {year}", price_field_name(utility, year)
    if before is not None:
        after = "withdrawn" if price is None else f"replaced by {money(price)}"
        says = f"{subject}, {money(before)}, is {after}. Any true-up that was invoiced will be corrected."
        yield InputWarning("capacity-replaced", says, field)
    if price is None:
        return
    if why := why_unlikely(price):
        yield InputWarning("capacity-unlikely", f"{subject} is {money(price)}. {why}", field)
    elif stands_apart(price, proxies, 4):
        says = f"{subject} is {money(price)}, compared with a proxy price of {span(proxies, money)}."
        yield InputWarning("capacity-unlikely", says, field)


def set_obligations(actor: Actor, figures: Mapping[Subject, Sequence[Decimal]]) -> int:
    """Save each month's daily MW, for all months or none. Returns how many are new or changed."""
    require_duty(actor, Role.SETTLEMENT)
    tenant = actor.tenant
    with changing_tenant(actor) as change:
        products = {each.obligation_key: each.product for each in months_on_proxy(tenant)}
        stored, first_ordinal = obligations(tenant), tenant.capacity_obligations.count()
        names = {load: present_names(tenant, *load) for load in {subject[:2] for subject in figures}}
        new: dict[ObligationKey, CapacityObligation] = {}
        for (named, named_class, month), daily in figures.items():
            utility, customer_class = names[named, named_class]
            key = (utility.casefold(), customer_class.casefold()), month
            subject = f"{utility}, {customer_class}, {month:%B %Y}"
            if key not in products:
                raise Refused(f"No product has a capacity proxy price for {subject}.")
            if len(daily) != (days := (month_start(month, 1) - month).days):
                raise Refused(f"{subject} needs {days} daily values but has {len(daily)}.")
            if not all(0 <= mw <= MAX_MW for mw in daily):
                raise Refused(f"{subject} has a value outside the range of 0 to {MAX_MW:,} MW.")
            if key not in stored or stored[key].values != list(daily):
                new[key] = CapacityObligation(
                    tenant=tenant,
                    utility=utility,
                    customer_class=customer_class,
                    month=month,
                    figures=[f"{mw:f}" for mw in daily],
                    ordinal=first_ordinal + len(new),
                    entered_at=change.now,
                )
        warn(
            change,
            [warning for key in new for warning in _mw_warnings(key, new[key], stored | new, products[key])],
        )
        CapacityObligation.insert_all(new.values())
        for row in new.values():
            subject = f"{row.utility}, {row.customer_class}"
            change.log("capacity.obliged", subject=subject, month=row.month, mw_days=sum(row.values))
    return len(new)


def _mw(figure: Number) -> str:
    return f"{rounded(figure, 1):,} MW"


def _average(row: CapacityObligation) -> Decimal:
    return sum(row.values, Decimal(0)) / len(row.values)


def _mw_warnings(
    key: ObligationKey,
    row: CapacityObligation,
    every: dict[ObligationKey, CapacityObligation],
    product: Product,
) -> Iterator[InputWarning]:
    says = f"The capacity obligation of {row.utility}, {row.customer_class} in {row.month:%B %Y}"
    neighbors = ((key[0], month_start(row.month, n)) for n in (-2, -1, 1, 2))
    near = [_average(every[other]) for other in neighbors if other in every]
    peak, average = product.tranche_mw and product.tranche_mw * product.class_tranches, _average(row)
    if max(row.values) > Decimal("1.5") * min(row.values):
        yield InputWarning("obligation-apart", f"{says} ranges from {span(row.values, _mw)}.")
    elif peak and stands_apart(average, [peak], 3):
        yield InputWarning(
            "obligation-apart", f"{says} averages {_mw(average)}, but the class's tranches total {_mw(peak)}."
        )
    elif stands_apart(average, near, 2):
        yield InputWarning(
            "obligation-apart",
            f"{says} averages {_mw(average)}, but nearby months average {span(near, _mw)}.",
        )
