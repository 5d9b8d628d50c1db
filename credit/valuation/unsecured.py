"""From ratings and tangible net worth to the percent and cap of unsecured credit."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_DOWN, Decimal
from typing import Any

from credit.calculation.document import Credit
from credit.calculation.steps import ZERO, unsecured_credit
from credit.models import CreditAssessment, MarginTerms
from formats.values.text import listed, money, plain, rounded
from qualification.credit.ratings import AGENCIES

# S&P's, from the best down.
SCALE = AGENCIES["sp"][1]


@dataclass(frozen=True, slots=True)
class Band:
    lowest: str
    percent: Decimal
    cap: Decimal


def bands_of(terms: MarginTerms) -> list[Band]:
    return [Band(lowest, Decimal(percent), Decimal(cap)) for lowest, percent, cap in terms.bands]


def ratings_in_words(assessment: CreditAssessment) -> str:
    held = assessment.ratings
    return listed(f"{held[key]} ({name})" for key, (name, _) in AGENCIES.items() if key in held) or "Unrated"


def rating_of(assessment: CreditAssessment, terms: MarginTerms | None) -> str:
    """The rating that counts, on S&P's scale. Empty if there is none."""
    places = sorted(AGENCIES[agency][1].index(rating) for agency, rating in assessment.ratings.items())
    rule = terms.rating_rule if terms else MarginTerms.RatingRule.SECOND
    considered = places[: {"highest": 1, "second": 2}.get(rule)]
    return SCALE[considered[-1]] if considered else ""


def _own_credit(assessment: CreditAssessment, terms: MarginTerms) -> Credit:
    rating = rating_of(assessment, terms)
    fitting = (band for band in bands_of(terms) if rating and SCALE.index(rating) <= SCALE.index(band.lowest))
    band = next(fitting, Band("", ZERO, ZERO))
    return Credit(net_worth=assessment.net_worth, percent=band.percent, cap=band.cap)


def _share_of(assessment: CreditAssessment, group: Sequence[CreditAssessment]) -> Decimal:
    if assessment.share_percent is not None:
        return assessment.share_percent
    stated = [each.share_percent for each in group if each.share_percent is not None]
    left = max(ZERO, 100 - sum(stated, ZERO))
    return left / (len(group) - len(stated))


def credit_of(
    assessment: CreditAssessment | None,
    affiliates: Sequence[CreditAssessment],
    terms: MarginTerms,
    guaranteed: Decimal,
) -> dict[str, Any]:
    """The `credit` of a statement, with the reasons for its figures."""
    if assessment is None:
        basis = ["No credit assessment is on file, so there is no unsecured credit."]
        return {"net_worth": "0.00", "percent": "0", "cap": "0.00", "basis": basis}
    own, rating = _own_credit(assessment, terms), rating_of(assessment, terms)
    rated = f"A rating of {rating}" if rating else "An unrated company"
    basis = [
        f"{rated} gets {plain(own.percent)}% of tangible net worth, up to {money(own.cap, 0)}."
        if own.percent and own.cap
        else f"{rated} gets no unsecured credit."
    ]
    cap = own.cap
    if affiliates:
        # Fixed shares, so that no supplier's statement depends on another's exposure.
        group = [assessment, *affiliates]
        limit, share = (
            max(unsecured_credit(_own_credit(each, terms)) for each in group),
            _share_of(assessment, group),
        )
        cap = min(cap, (limit * share / 100).quantize(ZERO, ROUND_DOWN))
        basis.append(
            f"The affiliates in {assessment.group} share one limit of {money(limit, 0)}. This supplier's "
            f"share is {plain(rounded(share))}%."
        )
    credit = {"net_worth": str(own.net_worth), "percent": plain(own.percent), "cap": str(rounded(cap))}
    if assessment.guarantor:
        credit["guaranty"] = str(rounded(guaranteed))
        relies = f"The supplier relies on {assessment.guarantor}"
        basis.append(
            f"{relies}, whose guaranty is for {money(guaranteed, 0)}."
            if guaranteed
            else f"{relies}, but no guaranty is in force, so there is no unsecured credit."
        )
    return credit | {"basis": basis}
