"""Skipping the wait, where nothing is at stake. No page of a real auction reaches this."""

from datetime import timedelta

from auctions.changes import changing
from auctions.models import Auction
from bidding.clock import advancing
from bidding.models import Round
from bidding.rounds.state import current_round
from bidding.rounds.windows import save_window
from tenants.actors import Actor


def skip_ahead(actor: Actor, auction: Auction, round_number: int) -> None:
    """Open the round if it is waiting; end it if it is open or held; cut short its calculating phase."""
    with changing(actor, auction) as change:
        round = current_round(change.auction)
        if round is None or round.number != round_number or round.paused_at or not change.auction.is_live:
            return
        if round.stage == Round.Stage.SCHEDULED:
            round.opens_at, round.closes_at = change.now, change.now + (round.closes_at - round.opens_at)
            save_window(change, round, "round.retimed", reason="Skipped ahead")
            advancing.open_if_due(change, round)
        elif round.stage in (Round.Stage.OPEN, Round.Stage.HELD):
            # The end is exclusive, and a bid may bear this very instant.
            round.closes_at = min(round.closes_at, change.now + timedelta(microseconds=1))
            save_window(change, round, "round.retimed", reason="Skipped ahead")
            advancing.end_bidding(change, round)
        elif round.due_at:
            round.results_at = change.now
            advancing.end_calculating(change, round)
