"""How an auction changes each class's blended price."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from auctions.models import LoadKey, Product
from formats.values.dates import month_start
from formats.values.text import rounded
from formats.writing.spreadsheets import Value
from settlement.arithmetic import rate
from settlement.priced_supply import priced_supply
from settlement.rates import seasonal_factor
from settlement.reports.averages import ClassEnergy, is_paid_on_top_of_spot
from settlement.reports.facts import Facts
from settlement.reports.shape import Table

_MOST_MONTHS = 12


@dataclass(frozen=True, slots=True)
class _Contract:
    product: Product
    tranches: int
    price: Decimal
    first_day: date
    last_day: date

    def share_of(self, month: date) -> Fraction:
        last = month_start(month, 1) - timedelta(days=1)
        days = (min(last, self.last_day) - max(month, self.first_day)).days + 1
        return self.tranches * self.product.tranche_share * Fraction(max(days, 0), last.day)


def _periods(products: Sequence[Product]) -> tuple[list[date], list[date]]:
    """The first months of the new delivery, up to a year; and as many months before them."""
    first, last = month_start(min(p.first_day for p in products)), max(p.last_day for p in products)
    after = [month for n in range(_MOST_MONTHS) if (month := month_start(first, n)) <= last]
    return [month_start(month, -len(after)) for month in after], after


def _blend(contracts: list[_Contract], weights: dict[date, Fraction]) -> tuple[Decimal | None, Decimal]:
    """The average rate, and the percentage of the load that it covers."""
    parts = [
        (weight * share, rate(each.price, seasonal_factor(each.product, month.month)))
        for month, weight in weights.items()
        for each in contracts
        if (share := each.share_of(month))
    ]
    covered = sum((weight for weight, _ in parts), Fraction())
    cost = sum((weight * Fraction(paid) for weight, paid in parts), Fraction())
    return rounded(cost / covered) if covered else None, rounded(100 * covered / sum(weights.values()), 1)


def _weights(energy: ClassEnergy, key: LoadKey, months: list[date]) -> dict[date, Fraction]:
    known = {month: mwh for month in months if (mwh := energy.of(key, month))}
    return known if len(known) == len(months) else {m: Fraction((month_start(m, 1) - m).days) for m in months}


def blended_price_parts(facts: Facts) -> Iterator[str | Table]:
    auction, new = facts.auction, defaultdict(list)
    for award in facts.standing.awards:
        days = award.product.first_day, award.product.last_day
        new[award.product.load_key].append(_Contract(award.product, award.tranches, award.price, *days))
    if not new:
        return
    periods = {key: _periods([each.product for each in own]) for key, own in new.items()}
    first, last = min(p[0][0] for p in periods.values()), max(p[1][-1] for p in periods.values())
    supply, energy = priced_supply(auction.tenant, first, last), ClassEnergy(auction.tenant, first, last)
    rows: list[list[Value]] = []
    for key, own in sorted(new.items()):
        product, (earlier, later) = own[0].product, periods[key]
        is_adder = is_paid_on_top_of_spot(product)
        contracts = [
            _Contract(each.product, each.tranches, each.price, each.first_day, each.last_day)
            for each in supply.get(key, ())
            if each.price is not None and _came_before(each.product, facts)
        ]
        alike = [each for each in [*contracts, *own] if is_paid_on_top_of_spot(each.product) == is_adder]
        (before, covered_before), (after, covered) = (
            _blend(alike, _weights(energy, key, months)) for months in (earlier, later)
        )
        change = after - before if after and before else None
        rows.append(
            [
                f"{product.utility}, {product.customer_class}" + " (adder to spot)" * is_adder,
                f"{later[0]:%b %Y} – {later[-1]:%b %Y}",
                *(before, covered_before, after, covered, change),
                rounded(100 * change / before, 1) if change is not None and before else None,
            ]
        )
    if all(row[2] is None for row in rows):
        yield (
            "The change in each class's blended price is not given, because the auction system has no "
            "contracts for these classes in the months before delivery begins."
        )
        return
    header = ["Class", "New period", "Before, $/MWh", "Covered before, %", "After, $/MWh", "Covered after, %"]
    yield Table(
        "Blended prices", [*header, "Change, $/MWh", "Change, %"], rows, title="Change in blended prices"
    )
    yield (
        "“After” blends these awards with the contracts from earlier procurements over the first months of "
        "delivery, up to a year. “Before” covers as many months just before that period. Both average the "
        "contracted prices with their seasonal factors, weighted by estimated energy, or by days where the "
        "class's load is not known. They leave out uncovered load, spot prices and any capacity true-up."
    )


def _came_before(product: Product, facts: Facts) -> bool:
    other, auction = product.auction, facts.auction
    if other.is_imported or not (other.ended_at and auction.ended_at):
        return other.date <= auction.date
    return other != auction and other.ended_at <= auction.ended_at
