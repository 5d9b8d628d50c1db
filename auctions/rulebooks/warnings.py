"""Warnings about rules whose values are far from those of the presets."""

import calendar
from collections.abc import Iterator
from decimal import Decimal

from auctions.rulebooks.preset_rules import presets
from auctions.rulebooks.rules import Rules
from formats.values.text import count, listed, money, plain
from tenants.safeguards.magnitudes import span, stands_apart
from tenants.safeguards.warnings import InputWarning

# Small counts and months differ by a large factor even when no digit was mistyped.
_LEAST_DIFFERENCE = 8
_NOT_AMOUNTS = ("reuse_year_starts", "review_length")


def rule_warnings(rules: Rules, before: Rules | None = None) -> Iterator[InputWarning]:
    """The warnings about `rules`, except those that `before` already raised."""
    known = set(_all(before)) if before else set()
    yield from (warning for warning in _all(rules) if warning not in known)


def _all(rules: Rules) -> Iterator[InputWarning]:
    for name, info in Rules.model_fields.items():
        figure = getattr(rules, name)
        if type(figure) not in (int, Decimal) or not figure or name in _NOT_AMOUNTS:
            continue
        usual = [value for preset in presets().values() if (value := getattr(preset.rules, name))]
        if (
            stands_apart(figure, usual, 3)
            and min(abs(figure - value) for value in usual) >= _LEAST_DIFFERENCE
        ):
            yield InputWarning(
                "rule-apart",
                f"“{info.title}” is {_spelled(figure)}, where the presets have {span(usual, _spelled)}.",
                name,
            )
    if rules.review_length > 10 if rules.review_unit == "business-days" else rules.review_length < 8:
        window = count(rules.review_length, rules.review_unit.replace("-", " ").removesuffix("s"))
        yield InputWarning(
            "rule-apart",
            f"The commission's review period is {window}, where the presets allow one or two days.",
            "review_length",
        )
    if 0 < rules.free_percent < Decimal("0.5"):
        yield InputWarning(
            "rule-apart",
            f"The closing rule's free eligibility is {plain(rules.free_percent)}%. For 5%, enter 5.",
            "free_percent",
        )
    yield from _credit_caps(rules)
    yield from _tables(rules)


def _credit_caps(rules: Rules) -> Iterator[InputWarning]:
    better, worse = rules.credit_cap_bb_minus, rules.credit_cap_lower
    if better is not None and (worse is None or worse > better):
        other = "have no cap" if worse is None else f"are capped at {worse:,}"
        yield InputWarning(
            "caps-swapped",
            f"Bidders rated BB- or Ba3 are capped at {count(better, 'tranche')}, but those rated lower or "
            f"unrated {other}. Are the two credit caps swapped?",
            "credit_cap_bb_minus",
        )


def _tables(rules: Rules) -> Iterator[InputWarning]:
    for row in rules.decrements:
        says = (
            f"From round {row.from_round} and an excess of {plain(row.from_excess)} times the tranche "
            f"target, the price falls by {plain(row.percent)}%"
        )
        if not Decimal("0.1") <= row.percent <= 10:
            yield InputWarning(
                "decrement-unlikely", f"{says}. Few steps are outside 0.1% to 10%.", "decrements"
            )
        elif row.from_excess >= 10:
            yield InputWarning(
                "decrement-unlikely", f"{says}. For an excess of 25%, enter 0.25.", "decrements"
            )
    for formula in rules.price_formulas:
        fixed, spot = formula.fixed_percent, formula.spot_percent
        whose = "any other class" if formula.customer_class == "*" else formula.customer_class
        if fixed + spot != 100 and not fixed == spot == 100:
            message = (
                f"For {whose}, {plain(fixed)}% of the load is paid at the fixed price and {plain(spot)}% at "
                "spot, which is not 100%."
            )
            yield InputWarning("formula-unlikely", message, "price_formulas")
        elif 0 < fixed < spot:
            message = (
                f"For {whose}, only {plain(fixed)}% of the load is paid at the fixed price, and "
                f"{plain(spot)}% at spot. Are the two swapped?"
            )
            yield InputWarning("formula-unlikely", message, "price_formulas")
        if formula.adder >= 50:
            yield InputWarning(
                "formula-unlikely",
                f"For {whose}, the adder is {money(formula.adder)}/MWh. Few reach $50.",
                "price_formulas",
            )
    if wintry := sorted({month for month in rules.summer_months if not 5 <= month <= 10}):
        yield InputWarning(
            "summer-unlikely",
            f"Summer includes {listed(calendar.month_name[m] for m in wintry)}.",
            "summer_months",
        )


def _spelled(figure: Decimal | int) -> str:
    return f"{Decimal(figure).normalize():,f}"
