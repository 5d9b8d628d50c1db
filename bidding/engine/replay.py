"""Recompute an auction from its record."""

from collections.abc import Iterable, Sequence
from typing import Any

from bidding.engine.auction import end_round, start
from bidding.engine.record import Record
from bidding.engine.refusal import Refusal
from bidding.engine.state import Award, Outcome, State


def replay(record: Record) -> list[Outcome]:
    state = start(record.setup)
    outcomes = []
    for number, round in enumerate(record.rounds, start=1):
        try:
            outcome = end_round(record.setup, state, round.bids, round.decisions)
        except Refusal as refusal:
            refusal.round = number
            raise
        outcomes.append(outcome)
        state = outcome.after
    return outcomes


def result_document(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    rounds = [round_document(o.before, o.after) for o in outcomes if o.before.board.has_clock]
    if not outcomes or not outcomes[-1].closed:
        return {"status": "open", "rounds": rounds}
    return closed_document(rounds, outcomes[-1].awards, outcomes[-1].unfilled)


def closed_document(
    rounds: list[dict[str, Any]], awards: Iterable[Award], unfilled: dict[str, int]
) -> dict[str, Any]:
    return {"status": "closed", "rounds": rounds, "awards": award_rows(awards), "unfilled": unfilled}


def award_rows(awards: Iterable[Award]) -> list[dict[str, Any]]:
    return [award._asdict() | {"price": str(award.price)} for award in sorted(awards)]


def round_document(before: State, after: State) -> dict[str, Any]:
    stacks: dict[str, list[dict[str, Any]]] = {product: [] for product in before.board.prices}
    for bidder, position in sorted(after.positions.items()):
        for product, lots in position.lots.items():
            stacks[product] += [
                {"bidder": bidder, "price": str(price), "tranches": tranches}
                for price, tranches in sorted(lots.items())
            ]
    return {
        "number": before.board.round,
        "prices": {product: str(price) for product, price in before.board.prices.items()},
        "stacks": stacks,
        "free": {bidder: position.free for bidder, position in after.positions.items()},
        "eligibility": {bidder: position.eligibility for bidder, position in after.positions.items()},
    }


def refusal_document(refusal: Refusal) -> dict[str, Any]:
    error = {"code": refusal.code, "round": refusal.round, "bidder": refusal.bidder}
    return {"status": "refused", "error": error | {"message": refusal.message}}
