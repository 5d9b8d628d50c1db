"""What the tranches amount to: MW, and energy and cost where the class's load is on file."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from formats.values.text import listed, rounded
from formats.writing.spreadsheets import Value
from settlement.arithmetic import rate
from settlement.rates import formula_of, seasonal_factor
from settlement.reports.facts import Facts
from settlement.reports.shape import Table


@dataclass(frozen=True, slots=True)
class Estimate:
    mwh: Fraction
    # Of the part that is paid at the auction's price.
    cost: Fraction


def estimates(facts: Facts) -> dict[str, Estimate]:
    """Only for products whose class has load on file for every month of the year that they deliver in."""
    found = {}
    for product in facts.products:
        if product.code not in facts.energy:
            continue
        mwh = cost = Fraction()
        fixed_share = Fraction(formula_of(product).fixed_percent) / 100
        for month, per_tranche in facts.energy[product.code].items():
            for award in facts.standing.of(product).awards:
                paid = rate(award.price, seasonal_factor(product, month.month))
                mwh += per_tranche * award.tranches
                cost += per_tranche * award.tranches * fixed_share * Fraction(paid)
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
    header = ["Product", "Tranches", "Share of the class, %", "MW per tranche", "MW"]
    header += ["Estimated MWh", "Estimated cost, $"] if known else []
    yield Table(
        "Volume", header, [row[: len(header)] for row in rows], ends_in_total=True, title="Volume awarded"
    )
    notes = [
        "MW figures use the tranche size announced before the auction. Each supplier serves its share of the "
        "actual load, which may be higher or lower."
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
            f"Energy and cost are not estimated{which}, because the auction system does not have the class's "
            "hourly load for every calendar month of the delivery period."
        )
    yield " ".join(notes)
