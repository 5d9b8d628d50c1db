"""The one calculation behind every rulebook's price formula. Exact until each line is rounded, once."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import Literal

from auctions.rulebooks.rules import PriceFormula
from formats.values.text import rounded


@dataclass(frozen=True, slots=True)
class Charge:
    component: Literal["fixed", "spot"]
    # The supplier's energy, times the component's share of it.
    mwh: Fraction
    # For the spot part, the load-weighted average: shown, never used.
    rate: Decimal
    amount: Decimal


def rate(price: Decimal, factor: Decimal) -> Decimal:
    """Rounded half up to the cent before it is used."""
    return rounded(price * factor)


def energy(load: Sequence[Decimal], tranches: Sequence[int], class_tranches: int) -> Fraction:
    with localcontext(prec=120):
        return Fraction(sum(mwh * held for mwh, held in zip(load, tranches, strict=True))) / class_tranches


def charges(
    load: Sequence[Decimal],
    prices: Sequence[Decimal] | None,
    tranches: Sequence[int],
    class_tranches: int,
    *,
    price: Decimal,
    factor: Decimal,
    formula: PriceFormula,
) -> list[Charge]:
    """`load` is the whole class's, by hour; `tranches` is what the supplier held in each."""
    mwh, lines = energy(load, tranches, class_tranches), []
    if fixed_share := Fraction(formula.fixed_percent) / 100:
        fixed_rate = rate(price, factor)
        lines.append(
            Charge("fixed", mwh * fixed_share, fixed_rate, rounded(mwh * fixed_share * Fraction(fixed_rate)))
        )
    if spot_share := Fraction(formula.spot_percent) / 100:
        assert prices is not None, "a spot part needs real-time prices"
        with localcontext(prec=120):
            costs = [each * (lmp + formula.adder) for each, lmp in zip(load, prices, strict=True)]
        cost = energy(costs, tranches, class_tranches)
        lines.append(
            Charge(
                "spot",
                mwh * spot_share,
                rounded(cost / mwh) if mwh else Decimal(0),
                rounded(cost * spot_share),
            )
        )
    return lines
