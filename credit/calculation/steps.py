"""The six steps from positions and prices to a margin call, as docs/reference/margin.md numbers them."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal, localcontext

from credit.calculation.document import Credit, Inputs, Month, Position, Terms
from formats.values.text import rounded

ZERO = Decimal("0.00")
# More digits than any product of the document's bounded figures has, so that only `rounded` rounds.
_DIGITS = 200
FIGURES = {
    "mark_to_market": "Mark-to-market",
    "exposure": "Exposure",
    "unsecured_credit": "Unsecured credit",
    "required": "Collateral required",
    "held": "Collateral held",
    "call": "Margin call",
    "returnable": "Returnable",
}


@dataclass(frozen=True, slots=True)
class MonthValue:
    days_left: int
    days: int
    value: Decimal


@dataclass(frozen=True, slots=True)
class Result:
    # For each position, its months in the document's order.
    months: list[list[MonthValue]]
    mark_to_market: Decimal
    independent: Decimal
    exposure: Decimal
    unsecured_credit: Decimal
    required: Decimal
    held: Decimal
    call: Decimal
    returnable: Decimal

    @property
    def shortfall(self) -> Decimal:
        return max(ZERO, self.required - self.held)

    def document(self) -> dict[str, str]:
        with localcontext(prec=_DIGITS):
            return {name: str(rounded(getattr(self, name)) + ZERO) for name in FIGURES}


def calculate(inputs: Inputs, *, rise_percent: Decimal = ZERO) -> Result:
    """`rise_percent` raises every current price, to show what a rise would call."""
    on = inputs.date
    with localcontext(prec=_DIGITS):
        factor = 1 + rise_percent / 100
        months = [[_month_value(each, m, on, factor) for m in each.months] for each in inputs.positions]
        mark_to_market = rounded(inputs.terms.multiplier * sum(m.value for each in months for m in each))
        independent = sum(
            (each.tranches * each.independent_per_tranche for each in inputs.positions if each.last_day > on),
            ZERO,
        )
        exposure = max(ZERO, mark_to_market - inputs.owed_to_supplier) + independent
        unsecured = unsecured_credit(inputs.credit)
        required = max(ZERO, exposure - unsecured)
        held = sum((each.amount for each in inputs.collateral if each.counts_on(on)), ZERO)
        call = call_for(required - held, inputs.terms)
        returnable = _returnable(held - required, inputs.terms) if required else held
    return Result(months, mark_to_market, independent, exposure, unsecured, required, held, call, returnable)


def _month_value(position: Position, month: Month, on: date, factor: Decimal) -> MonthValue:
    start = month.first_day
    days = monthrange(start.year, start.month)[1]
    first = max(start.toordinal(), position.first_day.toordinal(), on.toordinal() + 1)
    last = min(start.replace(day=days), position.last_day).toordinal()
    days_left = max(0, last - first + 1)
    change = sum(
        each.mwh * (each.current * factor - each.initial) for each in (month.on_peak, month.off_peak)
    )
    value = position.tranches * position.hedged_percent * days_left * change / (100 * days)
    return MonthValue(days_left, days, rounded(value))


def unsecured_credit(credit: Credit) -> Decimal:
    limit = min(max(ZERO, rounded(credit.percent * credit.net_worth / 100)), credit.cap)
    return limit if credit.guaranty is None else min(limit, credit.guaranty)


def call_for(shortfall: Decimal, terms: Terms) -> Decimal:
    return _multiple(shortfall, terms.round_to, ROUND_CEILING) if shortfall > terms.threshold else ZERO


def _returnable(surplus: Decimal, terms: Terms) -> Decimal:
    return _multiple(surplus, terms.round_to, ROUND_FLOOR) if surplus > terms.threshold else ZERO


def _multiple(amount: Decimal, step: Decimal, direction: str) -> Decimal:
    return (amount / step).to_integral_value(direction) * step + ZERO
