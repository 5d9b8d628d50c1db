"""From agencies' ratings to a credit cap, with the reasoning."""

from dataclasses import dataclass

from auctions.rulebooks.rules import Rules
from formats.values.text import count, listed

_LETTERS = [
    "AAA",
    "AA+",
    "AA",
    "AA-",
    "A+",
    "A",
    "A-",
    "BBB+",
    "BBB",
    "BBB-",
    "BB+",
    "BB",
    "BB-",
    "B+",
    "B",
    "B-",
    "CCC+",
    "CCC",
    "CCC-",
    "CC",
    "C",
    "D",
]
_MOODYS = [
    "Aaa",
    "Aa1",
    "Aa2",
    "Aa3",
    "A1",
    "A2",
    "A3",
    "Baa1",
    "Baa2",
    "Baa3",
    "Ba1",
    "Ba2",
    "Ba3",
    "B1",
    "B2",
    "B3",
    "Caa1",
    "Caa2",
    "Caa3",
    "Ca",
    "C",
]
# Each scale runs from the best down, and the same place means the same grade in all three.
AGENCIES = {"sp": ("S&P", _LETTERS), "moodys": ("Moody's", _MOODYS), "fitch": ("Fitch", _LETTERS)}
_BB_MINUS = _LETTERS.index("BB-")


@dataclass(frozen=True, slots=True)
class CreditCap:
    # None is no cap.
    tranches: int | None
    reasons: list[str]


def credit_cap(ratings: dict[str, str], rules: Rules) -> CreditCap:
    if rules.credit_cap_bb_minus is None and rules.credit_cap_lower is None:
        return CreditCap(None, ["This rulebook has no credit cap."])
    ranked = sorted(
        (AGENCIES[agency][1].index(rating), f"{rating} ({AGENCIES[agency][0]})")
        for agency, rating in ratings.items()
    )
    if not ranked:
        return CreditCap(rules.credit_cap_lower, [f"Unrated: {_in_words(rules.credit_cap_lower)}."])
    if len(ranked) == 1:
        (place, name), how = ranked[0], "The only rating"
    elif rules.rating_rule == "highest":
        (place, name), how = ranked[0], f"Of {listed(name for _, name in ranked)}, the highest"
    else:
        (place, name), how = (
            ranked[1],
            f"Of {listed(name for _, name in ranked)}, the lower of the two highest",
        )
    if place < _BB_MINUS:
        band, cap = "BB or Ba2 and above", None
    elif place == _BB_MINUS:
        band, cap = "BB- or Ba3", rules.credit_cap_bb_minus
    else:
        band, cap = "Below BB- or Ba3", rules.credit_cap_lower
    return CreditCap(cap, [f"{how} is {name}.", f"{band}: {_in_words(cap)}."])


def ratings_in(answers: dict[str, str]) -> dict[str, str]:
    return {agency: answers[f"rating_{agency}"] for agency in AGENCIES if answers.get(f"rating_{agency}")}


def _in_words(cap: int | None) -> str:
    return "no credit cap" if cap is None else f"a cap of {count(cap, 'tranche')}"
