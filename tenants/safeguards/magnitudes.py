"""Telling a mistyped digit, decimal point or unit from an ordinary difference."""

from collections.abc import Callable, Collection
from decimal import Decimal

Number = Decimal | int


def stands_apart(figure: Number, others: Collection[Number], times: Number) -> bool:
    """Whether `figure` is far from all the others, so one error among them does not flag the rest."""
    return bool(others) and (figure > times * max(others) or figure * times < min(others))


def span(figures: Collection[Number], spell: Callable[[Number], str] = "{:,}".format) -> str:
    low, high = min(figures), max(figures)
    return spell(low) if low == high else f"{spell(low)} to {spell(high)}"
