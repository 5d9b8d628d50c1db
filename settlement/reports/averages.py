"""The average price of awards in several products, for the report and the Information Website."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from operator import itemgetter

from auctions.models import Auction, LoadKey, Product
from bidding.models import Award
from formats.values.dates import month_start
from formats.values.text import rounded
from settlement.forecast.selectors import forecast_of, load_key
from settlement.models import HourlyMonth, Import
from settlement.rates import formula_of
from tenants.models import Tenant

# By product code: the MWh of one tranche in each month of delivery.
TrancheEnergy = dict[str, dict[date, Fraction]]


def _days_in(month: date) -> int:
    return (month_start(month, 1) - month).days


def _delivery_months(product: Product) -> Iterator[tuple[date, int]]:
    """Each month of delivery, and its days of delivery."""
    month, end = month_start(product.first_day), product.last_day + timedelta(days=1)
    while month < end:
        yield month, (min(end, month_start(month, 1)) - max(month, product.first_day)).days
        month = month_start(month, 1)


class ClassEnergy:
    """A class's MWh in a month: its forecast, or else its latest load on file for that month of the year.

    With `as_of`, whatever was entered or accepted after that time is ignored.
    """

    def __init__(self, tenant: Tenant, first: date, last: date, *, as_of: datetime | None = None) -> None:
        self._tenant, self._as_of = tenant, as_of
        self.forecast = forecast_of(tenant, first, last, as_of=as_of)

    @cached_property
    def _daily_loads(self) -> dict[tuple[LoadKey, int], Fraction]:
        accepted = HourlyMonth.accepted(self._tenant).filter(source__kind=Import.Kind.LOAD)
        if self._as_of:
            accepted = accepted.filter(source__touched_at__lte=self._as_of)
        rows = accepted.values_list("month", "source__utility", "source__customer_class", "pk")
        latest = {
            (load_key(utility, name), month.month): pk
            for month, utility, name, pk in sorted(rows, key=itemgetter(0))
        }
        hours = HourlyMonth.of(self._tenant).in_bulk(latest.values())
        return {key: Fraction(hours[pk].total) / _days_in(hours[pk].month) for key, pk in latest.items()}

    def of(self, key: LoadKey, month: date) -> Fraction | None:
        if expected := self.forecast.get((key, month)):
            return Fraction(expected.total)
        daily = self._daily_loads.get((key, month.month))
        return None if daily is None else daily * _days_in(month)


def tranche_energy(auction: Auction, *, as_of: datetime | None = None) -> TrancheEnergy:
    """A product is left out if `ClassEnergy` lacks any of its months."""
    if not (products := list(auction.products.all())):
        return {}
    first, last = min(p.first_day for p in products), max(p.last_day for p in products)
    energy, found = ClassEnergy(auction.tenant, first, last, as_of=as_of), {}
    for product in products:
        months = list(_delivery_months(product))
        known = {
            month: mwh * days / _days_in(month) * product.tranche_share
            for month, days in months
            if (mwh := energy.of(product.load_key, month)) is not None
        }
        if len(known) == len(months):
            found[product.code] = known
    return found


@dataclass(frozen=True, slots=True)
class Weights:
    # Completes the words "weighted by".
    basis: str
    # Of one tranche, by product code.
    by_product: dict[str, Fraction]

    def average(self, awards: Iterable[Award]) -> Decimal | None:
        """Give it one kind of price at a time: see `by_price_kind`."""
        rows = [(Fraction(a.price), a.tranches * self.by_product[a.product.code]) for a in awards]
        total = sum(weight for _, weight in rows)
        return rounded(sum((price * weight for price, weight in rows), Fraction()) / total) if rows else None


def tranche_weights(products: Sequence[Product], energy: TrancheEnergy) -> Weights:
    """Uses the best measure that every product has, because weights in different units cannot be mixed."""
    mwh = {p.code: sum(energy.get(p.code, {}).values(), Fraction()) for p in products}
    if all(each > 0 for each in mwh.values()):
        return Weights("estimated energy", mwh)
    months = {
        p.code: sum((Fraction(days, _days_in(month)) for month, days in _delivery_months(p)), Fraction())
        for p in products
    }
    if all(p.tranche_mw for p in products):
        mw_months = {p.code: Fraction(p.tranche_mw or 0) * months[p.code] for p in products}
        return Weights("MW and months of delivery", mw_months)
    return Weights("tranches and months of delivery", months)


def is_paid_on_top_of_spot(product: Product) -> bool:
    """Whether the same energy earns both the auction's price and the spot price."""
    formula = formula_of(product)
    return formula.fixed_percent + formula.spot_percent > 100


def by_price_kind(products: Iterable[Product]) -> dict[str, set[str]]:
    """The codes of the products whose prices can be averaged together, under the label of their average."""
    kinds: dict[str, set[str]] = {}
    for product in sorted(products, key=is_paid_on_top_of_spot):
        label = "Average adder to spot, $/MWh" if is_paid_on_top_of_spot(product) else "Average price, $/MWh"
        kinds.setdefault(label, set()).add(product.code)
    return kinds
