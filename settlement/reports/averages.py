"""The average price of awards in several products, for the report and the Information Website."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

from auctions.models import Auction, Product
from bidding.models import Award
from formats.values.dates import month_start
from formats.values.text import rounded
from settlement.models import HourlyMonth, Import
from settlement.rates import formula_of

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


def tranche_energy(auction: Auction, *, as_of: datetime | None = None) -> TrancheEnergy:
    """Repeats the latest load on file for each month of the year. A product that lacks a month is left out.

    With `as_of`, load that was accepted after that time is ignored.
    """
    accepted = HourlyMonth.accepted(auction.tenant).filter(source__kind=Import.Kind.LOAD)
    if as_of:
        accepted = accepted.filter(source__touched_at__lte=as_of)
    loads = {
        ((hours.source.utility.casefold(), hours.source.customer_class.casefold()), hours.month.month): hours
        for hours in sorted(accepted.select_related("source").defer("figures"), key=lambda hours: hours.month)
    }
    return {
        product.code: {
            month: Fraction(hours.total) * days / _days_in(hours.month) * product.tranche_share
            for month, days in months
            for hours in [loads[product.load_key, month.month]]
        }
        for product in auction.products.all()
        for months in [list(_delivery_months(product))]
        if all((product.load_key, month.month) in loads for month, _ in months)
    }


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
