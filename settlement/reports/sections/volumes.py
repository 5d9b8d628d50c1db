"""What the tranches amount to: MW, and energy and cost where the site holds the class's load."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from auctions.models import LoadKey, Product
from formats.values.dates import month_start
from formats.values.text import listed, rounded
from formats.writing.spreadsheets import Value
from settlement.arithmetic import rate
from settlement.models import HourlyMonth, Import
from settlement.rates import formula_of, seasonal_factor
from settlement.reports.facts import Facts
from settlement.reports.shape import Table


@dataclass(frozen=True, slots=True)
class Estimate:
    mwh: Fraction
    # Of the part that is paid at the auction's price.
    cost: Fraction


def _loads(facts: Facts) -> dict[tuple[LoadKey, int], HourlyMonth]:
    """For each class and month of the year, the latest year's."""
    accepted = HourlyMonth.accepted(facts.auction.tenant).filter(source__kind=Import.Kind.LOAD)
    in_order = sorted(accepted.select_related("source").defer("figures"), key=lambda hours: hours.month)
    return {
        ((hours.source.utility.casefold(), hours.source.customer_class.casefold()), hours.month.month): hours
        for hours in in_order
    }


def _days_in(month: date) -> int:
    return (month_start(month, 1) - month).days


def _months(product: Product) -> Iterator[tuple[date, int]]:
    """Each month of delivery, and its days of delivery."""
    month, end = month_start(product.first_day), product.last_day + timedelta(days=1)
    while month < end:
        yield month, (min(end, month_start(month, 1)) - max(month, product.first_day)).days
        month = month_start(month, 1)


def estimates(facts: Facts) -> dict[str, Estimate]:
    """Only for products whose class has load on file for every month of the year that they deliver in."""
    loads, found = _loads(facts), {}
    for product in facts.products:
        months = list(_months(product))
        if any((product.load_key, month.month) not in loads for month, _ in months):
            continue
        mwh = cost = Fraction()
        fixed_share = Fraction(formula_of(product).fixed_percent) / 100
        for month, days in months:
            hours = loads[product.load_key, month.month]
            a_tranche = Fraction(hours.total) * days / _days_in(hours.month) * product.tranche_share
            for award in facts.standing.of(product).awards:
                paid = rate(award.price, seasonal_factor(product, month.month))
                mwh += a_tranche * award.tranches
                cost += a_tranche * award.tranches * fixed_share * Fraction(paid)
        found[product.code] = Estimate(mwh, cost)
    return found


def megawatts(facts: Facts) -> dict[str, Decimal]:
    return {
        product.code: product.tranche_mw * facts.standing.of(product).tranches
        for product in facts.products
        if product.tranche_mw
    }


def _whole(amount: Fraction) -> int:
    return int(rounded(amount, 0))


def volume_parts(facts: Facts) -> Iterator[str | Table]:
    mw, known, codes = megawatts(facts), estimates(facts), [product.code for product in facts.products]
    rows: list[list[Value]] = []
    for product in facts.products:
        tranches, estimate = facts.standing.of(product).tranches, known.get(product.code)
        share = rounded(100 * tranches * product.tranche_share, 1)
        energy = [_whole(estimate.mwh), _whole(estimate.cost)] if estimate else [None, None]
        rows.append([product.code, tranches, share, product.tranche_mw, mw.get(product.code), *energy])
    # A sum of some products would pass for the whole.
    totals: list[Value] = [
        sum(mw.values(), Decimal(0)) if len(mw) == len(codes) else None,
        *(
            _whole(sum((getattr(each, name) for each in known.values()), Fraction()))
            if len(known) == len(codes)
            else None
            for name in ("mwh", "cost")
        ),
    ]
    rows.append(["All products", facts.standing.tranches, None, None, *totals])
    header = ["Product", "Tranches", "Share of the class, %", "MW a tranche", "MW"]
    header += ["Estimated MWh", "Estimated cost, $"] if known else []
    yield Table("Volume", header, [row[: len(header)] for row in rows], captioned=True, ends_in_total=True)
    notes = [
        "MW is the tranche size set before the auction; suppliers serve their share, whatever the load is."
    ]
    if known:
        notes.append(
            "The estimates repeat the class's latest load on file for each month of the year. The cost is "
            "at the auction's prices, with any seasonal factors, and leaves out any part paid at spot "
            "prices and any later adjustment."
        )
    if missing := [code for code in codes if code not in known]:
        which = f" for {listed(missing)}" if known else ""
        notes.append(
            f"Energy and cost are not estimated{which}: the site does not hold the class's hourly load for "
            "every month of the year in which there is delivery."
        )
    yield " ".join(notes)
