"""What the tranches amount to: MW, and energy and cost where the class's load is forecast or on file."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from formats.values.text import listed, money, rounded
from formats.writing.spreadsheets import Value
from settlement.arithmetic import rate
from settlement.forecast.selectors import assumptions_of, forecast_of, stated_spot_price
from settlement.rates import formula_of, seasonal_factor
from settlement.reports.facts import Facts
from settlement.reports.shape import Table


@dataclass(frozen=True, slots=True)
class Estimate:
    mwh: Fraction
    # Of the part that is paid at the auction's price.
    cost: Fraction


def estimates(facts: Facts) -> dict[str, Estimate]:
    """Only for products whose class has a forecast, or load on file, for every month of delivery."""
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


def _cost_with_spot(facts: Facts) -> Fraction | None:
    """None if nothing is paid at spot prices, or if any load or price is missing."""
    known, on_spot = estimates(facts), [p for p in facts.products if formula_of(p).spot_percent]
    if not on_spot or len(known) < len(facts.products):
        return None
    tenant, total = facts.auction.tenant, sum((each.cost for each in known.values()), Fraction())
    forecast, assumed = forecast_of(tenant, min(p.first_day for p in on_spot)), assumptions_of(tenant)
    for product in on_spot:
        formula, key, tranches = formula_of(product), product.load_key, facts.standing.of(product).tranches
        for month, per_tranche in facts.energy[product.code].items():
            if (price := stated_spot_price(forecast.get((key, month)), assumed.get(key))) is None:
                return None
            total += per_tranche * tranches * Fraction((price + formula.adder) * formula.spot_percent) / 100
    return total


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
            "The estimates use the class's load forecast. A month with no forecast repeats the latest load "
            "on file for that month of the year. The cost is "
            "at the auction's prices, with any seasonal factors, and leaves out any part paid at spot "
            "prices and any later adjustment."
        )
        if with_spot := _cost_with_spot(facts):
            notes.append(
                "With the spot part at the prices that the program states for its estimates, the total cost "
                f"is about {money(with_spot, 0)}."
            )
    if missing := [code for code in codes if code not in known]:
        which = f" for {listed(missing)}" if known else ""
        notes.append(
            f"Energy and cost are not estimated{which}, because the auction system has neither a load "
            "forecast nor the class's hourly load for every calendar month of the delivery period."
        )
    yield " ".join(notes)
