"""The blended cost of a class: what its contracts pay, and a stated price for the load that they leave."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from auctions.models import CustomerClass, LoadKey
from formats.values.text import listed, rounded
from formats.writing.spreadsheets import Sheet, Value
from settlement.costs.pricing import Dollars, Lack, LoadSource, PricedMonth, Pricing
from settlement.priced_supply import priced_supply
from tenants.models import Tenant


@dataclass(frozen=True, slots=True)
class MonthCost:
    month: date
    source: LoadSource
    hours: int
    # The whole class's MWh. With no forecast, this and the dollars are for a load of 1 MW.
    load: Fraction
    contracts: Dollars
    uncovered_mwh: Fraction
    # None if some load is uncovered and no price is stated for it.
    uncovered_cost: Decimal | None

    @property
    def has_load(self) -> bool:
        return self.source is not LoadSource.UNKNOWN

    @property
    def lacks(self) -> set[Lack]:
        return self.contracts.lacks | ({Lack.SPOT_PRICE} if self.uncovered_cost is None else set())

    @property
    def needs(self) -> str:
        return listed(sorted(self.lacks))

    @property
    def parts(self) -> tuple[Decimal | None, ...]:
        """The fixed, spot, true-up and uncovered dollars. Each is None if it is not known."""
        own = self.contracts
        spot = None if Lack.SPOT_PRICE in own.lacks else own.spot
        capacity = None if Lack.OBLIGATIONS in own.lacks else own.capacity
        return (own.fixed, spot, capacity, self.uncovered_cost) if self.has_load else (None,) * 4

    @property
    def covered(self) -> Fraction | None:
        return self.contracts.mwh / self.load if self.load else None

    @property
    def exact_price(self) -> Fraction | None:
        if self.contracts.lacks or self.uncovered_cost is None or not self.load:
            return None
        return Fraction(self.contracts.total + self.uncovered_cost) / self.load

    @property
    def price(self) -> Decimal | None:
        """In $/MWh of the whole class's load."""
        return None if self.exact_price is None else rounded(self.exact_price)

    @property
    def contracted_price(self) -> Decimal | None:
        """What the invoices average."""
        is_known = self.contracts.mwh and not self.contracts.lacks
        return rounded(Fraction(self.contracts.total) / self.contracts.mwh) if is_known else None

    @property
    def total(self) -> Decimal | None:
        if self.lacks or not self.has_load:
            return None
        return self.contracts.total + (self.uncovered_cost or 0)


def weights_of(costs: Sequence[MonthCost]) -> list[Fraction]:
    """MWh, or hours if any month has no forecast."""
    by_load = all(cost.has_load for cost in costs)
    return [cost.load if by_load or not cost.load else Fraction(cost.hours) for cost in costs]


def average_price(costs: Sequence[MonthCost]) -> Decimal | None:
    """None unless every month with load has a price."""
    weighted = [(c.exact_price, weight) for c, weight in zip(costs, weights_of(costs), strict=True) if weight]
    known = [(price, weight) for price, weight in weighted if price is not None]
    if not known or len(known) < len(weighted):
        return None
    return rounded(sum((price * weight for price, weight in known), Fraction()) / sum(w for _, w in known))


def blended_costs(
    tenant: Tenant, months: Sequence[date], loads: Collection[LoadKey] | None = None
) -> dict[LoadKey, list[MonthCost]]:
    """Each of the months, for each of `loads` or else each class that has a contract in those months.

    It counts every supplier's contracts, so it is not for a supplier to see.
    """
    if not months:
        return {}
    pricing, positions = Pricing(tenant, months), priced_supply(tenant, min(months), max(months))
    return {
        key: [_month_cost(PricedMonth(pricing, key, month, positions.get(key, ()))) for month in months]
        for key in (sorted(positions) if loads is None else loads)
    }


def _month_cost(priced: PricedMonth) -> MonthCost:
    gaps = [
        (span, max(priced.uncovered_share(span), Fraction()) * Fraction(span.mwh)) for span in priced.spans
    ]
    is_priced = all(span.spot_price is not None for span, mwh in gaps if mwh)
    cost = sum((mwh * Fraction(span.spot_price or 0) for span, mwh in gaps), Fraction())
    return MonthCost(
        priced.month,
        priced.source,
        24 * sum(span.days for span in priced.spans),
        Fraction(sum(span.mwh for span in priced.spans)),
        priced.dollars(priced.positions),
        sum((mwh for _, mwh in gaps), Fraction()),
        rounded(cost) if is_priced else None,
    )


def total_cost(costs: Sequence[MonthCost]) -> Decimal | None:
    """None unless every month has one, since a sum of some would pass for the whole."""
    totals = [cost.total for cost in costs if cost.total is not None]
    return sum(totals, Decimal(0)) if costs and len(totals) == len(costs) else None


def cost_sheet(rows: Iterable[tuple[CustomerClass, Sequence[MonthCost]]]) -> Sheet:
    header = ["Utility", "Class", "Month", "Load", "MWh", "Under contract, %", "Fixed, $", "Spot, $"]
    header += [
        "Capacity true-up, $",
        "Uncovered, $",
        "Total, $",
        "Contracts, $/MWh",
        "Blended, $/MWh",
        "Needs",
    ]
    cells: list[list[Value]] = [
        [
            *(each.utility.name, each.name, f"{cost.month:%Y-%m}", cost.source),
            rounded(cost.load, 3) if cost.has_load else None,
            None if cost.covered is None else rounded(100 * cost.covered),
            *(*cost.parts, cost.total, cost.contracted_price, cost.price, cost.needs),
        ]
        for each, costs in rows
        for cost in costs
    ]
    return Sheet("Supply cost (estimate)", header, cells)
