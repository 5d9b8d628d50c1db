"""The lengths of an auction's rounds, in words."""

from bidding.models import Plan
from formats.values.text import count, duration


def describe_plan(plan: Plan) -> str:
    if not plan.auction.has_clock:
        return f"The bid window lasts {duration(plan.round_seconds)}."
    if not plan.phase_seconds:
        return _describe_lengths(plan)
    return (
        f"{_describe_lengths(plan)} Each round's results are published after a calculating phase of "
        f"{duration(plan.phase_seconds)}."
    )


def _describe_lengths(plan: Plan) -> str:
    usual = f"last {duration(plan.round_seconds)}, with a break of {duration(plan.gap_seconds)} after each"
    if not plan.early_rounds:
        return f"Rounds {usual}."
    first = (
        "Round 1 lasts" if plan.early_rounds == 1 else f"The first {count(plan.early_rounds, 'round')} last"
    )
    early = f"{duration(plan.early_round_seconds)}, followed by a break of {duration(plan.early_gap_seconds)}"
    return f"{first} {early}. Later rounds {usual}."
