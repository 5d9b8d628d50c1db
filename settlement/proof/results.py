"""The record against the log, and a replay of it against all that was published."""

from typing import Any

from bidding.engine.auction import start
from bidding.engine.bids import check_bid
from bidding.engine.record import Record, bid_document, bid_from, record_document
from bidding.engine.refusal import Refusal
from bidding.engine.replay import replay, result_document
from bidding.engine.state import Outcome, State
from formats.values.text import count
from settlement.proof.bundle import Unproven
from settlement.proof.entries import same
from settlement.proof.log import Entry, LoggedRound


def check_record(record: Record, rounds: list[LoggedRound]) -> None:
    recorded_rounds = record_document(record)["rounds"]
    if len(recorded_rounds) != len(rounds):
        raise Unproven("record", f"it has {count(len(recorded_rounds), 'round')}, and the log {len(rounds)}.")
    for number, (recorded, logged) in enumerate(zip(recorded_rounds, rounds, strict=True), start=1):
        for bidder in sorted(recorded["bids"].keys() | logged.bids.keys()):
            if not same(recorded["bids"].get(bidder), logged.bids.get(bidder)):
                raise Unproven(
                    "bid", f"in round {number}, the record does not hold the last confirmed bid of {bidder}."
                )
        for key, what in (("next_prices", "price override"), ("new_targets", "target cut")):
            if not same(recorded.get(key), logged.decisions.get(key)):
                raise Unproven("decision", f"in round {number}, the record and the log differ on a {what}.")


def replayed(record: Record, laid: list[LoggedRound]) -> list[Outcome]:
    """Bids that were replaced, or that a cancellation cut off, must have been legal too."""
    try:
        outcomes = replay(record)
    except Refusal as refusal:
        raise Unproven(
            "replay", f"round {refusal.round} breaks the rules ({refusal.code}): {refusal.message}"
        ) from None
    states = [start(record.setup), *(outcome.after for outcome in outcomes)]
    if outcomes and outcomes[-1].closed and len(laid) > len(outcomes):
        raise Unproven("replay", f"the auction closed in round {len(outcomes)}, but the log has a later one.")
    for state, round in zip(states, laid, strict=False):
        for bid in round.confirmed:
            if not _was_legal(state, bid):
                raise Unproven(
                    "replay", f"the auction system could not have confirmed the bid {bid['confirmation']}."
                )
    return outcomes


def _was_legal(state: State, logged: dict[str, Any]) -> bool:
    position = state.positions[logged["bidder"]]
    try:
        legal = check_bid(state.board, position, bid_from(logged["bid"]))
    except Refusal:
        return False
    return position.is_due_to_bid(state.board) and same(bid_document(legal), logged["bid"])


def check_results(
    outcomes: list[Outcome], published: dict[str, Any], entries: list[Entry], rounds: list[LoggedRound]
) -> None:
    ours = result_document(outcomes)
    if len(ours["rounds"]) != len(published["rounds"]):
        raise Unproven("results", "the number of published rounds differs from the replay's.")
    for number, (own, theirs) in enumerate(zip(ours["rounds"], published["rounds"], strict=True), start=1):
        for key in ("prices", "stacks", "free", "eligibility", "number"):
            if not same(own.get(key), theirs.get(key)):
                raise Unproven("results", f"round {number}'s published {key} differ from the replay's.")
    for number, (outcome, logged) in enumerate(zip(outcomes, rounds, strict=True), start=1):
        board, stated = outcome.after.board, logged.published or {}
        next_prices = {product: str(price) for product, price in board.prices.items()}
        if not same([stated["next_prices"], stated["targets"]], [next_prices, board.targets]):
            raise Unproven(
                "results", f"the prices or targets logged after round {number} differ from the replay's."
            )
        if stated["default_bids"] != sorted(outcome.defaulted):
            raise Unproven("results", f"the default bids logged in round {number} differ from the replay's.")
    is_closed = entries[-1]["action"] == "auction.closed"
    if is_closed != (ours["status"] == "closed"):
        raise Unproven("awards", "the log closes the auction, but by the replay bidding would go on.")
    for where, stated in (("published", published), ("logged", entries[-1]["data"])):
        if not all(same(stated.get(key), ours.get(key)) for key in ("awards", "unfilled")):
            raise Unproven("awards", f"the {where} awards differ from the replay's.")
    if published["status"] != ours["status"]:
        raise Unproven("results", "the published status differs from the replay's.")
