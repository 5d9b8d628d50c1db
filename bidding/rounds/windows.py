"""Every change to when a round takes bids goes through here, so the log alone shows each window."""

from datetime import datetime
from typing import Any

from django.db import transaction
from django.dispatch import Signal

from auctions.changes import AuctionChange
from bidding.models import Round
from bidding.topics import auction_topic
from tenants.background import live_events

deadline_set = Signal()


def save_window(
    change: AuctionChange, round: Round, action: str, *, by: str | None = None, **data: Any
) -> None:
    is_open = round.stage == Round.Stage.OPEN
    wake_at(round, (round.closes_at if is_open else round.opens_at) if round.is_running else None)
    window = {
        "opens_at": round.opens_at,
        "closes_at": round.closes_at,
        "accepting": is_open and round.is_running,
    }
    change.log(action, by=by, round=round.number, **data, **window)
    live_events.publish(auction_topic(change.auction))


def wake_at(round: Round, at: datetime | None) -> None:
    round.due_at = at
    round.save()
    if at is not None:
        transaction.on_commit(
            lambda: deadline_set.send(Round, auction_id=round.auction_id, at=at), robust=True
        )
