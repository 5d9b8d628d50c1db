"""The calculating phase: from the end of a round's bidding to the publication of its results.

Where only some rounds are reviewed, a delay would tell bidders which ones, and so that interest is thin.
Every round's results therefore wait for the same time, and the manager reviews within it.
"""

from datetime import datetime, timedelta

from auctions.changes import AuctionChange
from auctions.notices import tell_role
from bidding.engine.record import decisions_document, decisions_from
from bidding.engine.refusal import Refusal
from bidding.engine.state import Outcome
from bidding.engine.terms import Decisions
from bidding.messages import announce
from bidding.models import Plan, Round
from bidding.rounds.cuts import newly_thin, thin_interest
from bidding.rounds.results import Tally, publish
from bidding.rounds.windows import save_window, wake_at
from bidding.topics import console_topic
from formats.values.text import clock_time, money
from tenants.background import live_events
from tenants.models import Role

_PROMPT_CLOSE = timedelta(seconds=5)


def begin(change: AuctionChange, round: Round) -> None:
    """End the round's bidding. With no phase to wait for and no review, its results go out at once."""
    round.stage, round.hold = Round.Stage.REVIEW, ""
    save_window(change, round, "round.ended")
    tally = Tally.of(change.auction, round)
    if length := timedelta(seconds=tally.plan.phase_seconds):
        # From the deadline, since how long the close took can depend on who has bid.
        is_prompt = change.now - round.closes_at < _PROMPT_CLOSE
        round.results_at = (round.closes_at if is_prompt else change.now) + length
    is_thin = tally.plan.review == Plan.Review.WHEN_THIN and bool(newly_thin(change.auction, tally))
    outcome = _unreviewed_outcome(tally)
    round.awaits_review = is_thin or outcome is None
    if outcome and not (is_thin or round.results_at):
        publish(change, tally, outcome, Decisions())
        return
    wake_at(round, round.results_at)
    if is_thin:
        _tell_manager(change, tally)


def _tell_manager(change: AuctionChange, tally: Tally) -> None:
    text = thin_interest(tally)
    if at := automatic_publication(tally):
        text += (
            " Unless you change them, the results will be published at "
            f"{clock_time(at, change.actor.tenant.zone)}."
        )
    tell_role(change, Role.MANAGER, "a round needs your attention", text, page="console")


def _unreviewed_outcome(tally: Tally) -> Outcome | None:
    """What may go out without a review. None if the results wait for the manager, however long that takes.

    Those that stop the clock may wait, since publishing them tells bidders what the delay would.
    """
    try:
        outcome = tally.outcome()
    except Refusal as refusal:
        if refusal.code != "bad-price":
            raise
        # The table's next price would be under a cent; only the manager can decide what happens.
        return None
    review, stops_clock = tally.plan.review, not outcome.after.board.has_clock
    waits = review == Plan.Review.EVERY_ROUND or (stops_clock and review != Plan.Review.NEVER)
    return None if waits else outcome


def automatic_publication(tally: Tally) -> datetime | None:
    """When the results go out if the manager does nothing more; None if they would wait."""
    round = tally.round
    return round.due_at if round.due_at and (round.review_data or _unreviewed_outcome(tally)) else None


def end(change: AuctionChange, round: Round) -> None:
    """The phase has run out."""
    tally = Tally.of(change.auction, round)
    if automatic_publication(tally):
        _publish(change, tally)
    else:
        wait_for_manager(change, round)


def wait_for_manager(change: AuctionChange, round: Round) -> None:
    round.awaits_review = True
    wake_at(round, None)
    live_events.publish(console_topic(change.auction))


def accept_review(change: AuctionChange, tally: Tally, decisions: Decisions, reason: str) -> None:
    """Until the phase ends, nothing reaches bidders, and a later review replaces this one."""
    round, decided = tally.round, decisions_document(decisions)
    round.review_data = {"by": change.actor.name, "reason": reason, "decisions": decided}
    round.awaits_review = False
    if round.results_at is None or round.results_at <= change.now:
        _publish(change, tally)
        return
    round.save()
    change.log("round.reviewed", round=round.number, reason=reason, **decided)
    live_events.publish(console_topic(change.auction))


def accepted_decisions(round: Round) -> Decisions:
    return decisions_from(round.review_data["decisions"]) if round.review_data else Decisions()


def _publish(change: AuctionChange, tally: Tally) -> None:
    round = tally.round
    decisions, review = accepted_decisions(round), round.review_data
    if review and (decided := review["decisions"]):
        change.log("round.decided", by=review["by"], round=round.number, reason=review["reason"], **decided)
    publish(change, tally, tally.outcome(decisions), decisions)
    # The reason stays in the log: it would tell bidders about supply.
    for product, target in decisions.new_targets.items():
        announce(
            change,
            f"The tranche target of {product} is reduced from {round.board.targets[product]} to {target}.",
        )
    for product, price in decisions.next_prices.items():
        title = change.auction.rules.manager_title
        announce(
            change,
            f"The {title} set the announced price of {product} for round {round.number + 1} at "
            f"{money(price)}.",
        )
