"""A bid that is too late is logged, and its sender is told by how much, and what counts instead."""

import time
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import TypeVar

from auctions.changes import AuctionChange, changing
from auctions.models import Auction, Bidder
from bidding.arrival.stamps import Arrival
from bidding.bids.permission import caught_up_standing, latest_standing, sees_round
from bidding.clock import advancing
from bidding.engine.bids import has_default_bids
from bidding.models import ConfirmedBid, Round
from formats.values.text import clock_time, count, duration
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import AuditEntry

T = TypeVar("T")
MAX_LOGGED_A_ROUND = 500
_PATIENCE_SECONDS = 5
_LOOK_AGAIN_SECONDS = 0.1


class Undecided(Refused):
    """Requests that came in time are still waiting. They may extend the round, or change what counts."""

    def __init__(self) -> None:
        super().__init__("Bidding is closing.", code="too-late")


def once_decided(attempt: Callable[[bool], T]) -> T:
    """Repeat `attempt`, with no lock held between tries. It is told whether it may still be undecided."""
    give_up = time.monotonic() + _PATIENCE_SECONDS
    while isinstance(answer := attempt(time.monotonic() < give_up), Undecided):
        time.sleep(_LOOK_AGAIN_SECONDS)
    return answer


def missed_round(bidder: Bidder, number: int, at: datetime) -> Round | None:
    """The round, if the bidder was due to bid in it and a bid made at `at` can no longer count."""
    seat = bidder.standings.filter(round__number=number, due_to_bid=True).select_related("round").first()
    if seat is None or seat.round.paused_at:
        return None
    round = seat.round
    # A canceled round never reached its deadline.
    if round.is_running and round.due_at is None:
        return None
    return round if at >= round.closes_at or round.has_ended else None


def refusal_of_bid(
    change: AuctionChange,
    bidder: Bidder,
    number: int,
    arrived_at: datetime,
    *,
    channel: str,
    patient: bool,
    step: str = "confirm",
    unsaved: list[ConfirmedBid] | None = None,
) -> Refused | None:
    """None if the bid is not late. A review records nothing, so it is late if its answer is."""
    at = arrived_at if step == "confirm" else change.now
    round = missed_round(bidder, number, at)
    if round is None:
        return None
    unsettled = not round.has_ended and advancing.is_waiting(change, round)
    # A review that came in time is itself among those waited for.
    if unsettled and patient and arrived_at >= round.closes_at:
        return Undecided()
    bids = [*bidder.bids.filter(round=round), *(b for b in unsaved or () if b.round_id == round.pk)]
    counted = max(bids, key=lambda bid: bid.precedence, default=None)
    if _times_logged(change, bidder, number) < MAX_LOGGED_A_ROUND:
        change.log(
            "bid.late" if at >= round.closes_at else "bid.missed",
            round=number,
            bidder=bidder.code,
            arrived_at=arrived_at,
            deadline=round.closes_at,
            step=step,
            channel=channel,
            counts_instead=counted.confirmation if counted else None,
        )
    return _refusal(change.auction, bidder, round, at, change.now, counted, step, unsettled=unsettled)


def refuse_if_late(actor: Actor, bidder: Bidder, number: int, *, channel: str, step: str = "review") -> None:
    """For a bid that will not reach `confirm_bid`, which does this itself."""
    arrival = Arrival()

    def attempt(patient: bool) -> Refused | None:
        with changing(actor, bidder.auction) as change:
            caught_up_standing(change, bidder)
            arrived_at = arrival.time(change.now)
            return refusal_of_bid(
                change, bidder, number, arrived_at, channel=channel, patient=patient, step=step
            )

    if refusal := once_decided(attempt):
        raise refusal


def _times_logged(change: AuctionChange, bidder: Bidder, number: int) -> int:
    late = AuditEntry.in_chain(change.chain).filter(action__in=("bid.late", "bid.missed"))
    logged = (entry.content["data"] for entry in late.only("body"))
    return sum((data["round"], data["bidder"]) == (number, bidder.code) for data in logged)


def _refusal(
    auction: Auction,
    bidder: Bidder,
    round: Round,
    at: datetime,
    now: datetime,
    counted: ConfirmedBid | None,
    step: str,
    *,
    unsettled: bool,
) -> Refused:
    zone = auction.tenant.zone
    name = auction.worded(f"round {round.number}")
    ended = f"Too late: {name} ended at {clock_time(round.closes_at, zone)}"
    if at < round.closes_at:
        what = (
            f"This bid reached us before the deadline, but {name} was closed before we could "
            "record it. Contact the help desk immediately."
        )
    elif step == "confirm":
        what = f"{ended}, and this bid reached us {lateness(at - round.closes_at)} later."
    else:
        what = f"{ended}, {lateness(at - round.closes_at)} before this bid could be reviewed."
    sentences, code = [what, "This bid does not count.", _what_counts(auction, round, counted)], "too-late"
    if unsettled:
        sentences.append(
            "If a later bid of yours reached us in time and is still being processed, that bid will count."
        )
    standing = latest_standing(bidder)
    assert standing is not None, "it was due to bid"
    if not auction.is_live:
        code = "auction-closed"
    # A bidder who is out is not told how far the auction has got.
    elif standing.round != round and sees_round(auction, standing, current := standing.round.number):
        code = "wrong-round"
        sentences.append(f"This bid was for round {round.number}, but the auction is in round {current}.")
    return Refused(" ".join([*sentences, f"The server's time is {clock_time(now, zone)}."]), code=code)


def _what_counts(auction: Auction, round: Round, counted: ConfirmedBid | None) -> str:
    if auction.status == Auction.Status.CANCELLED:
        return "The auction was canceled, so no bid counts."
    if counted:
        arrived = clock_time(counted.counts_from, auction.tenant.zone)
        return f"Bid {counted.confirmation}, made by {counted.by} at {arrived}, counts instead."
    # Held and in review must read alike.
    unless = "" if round.stage == Round.Stage.PUBLISHED else ", unless the round is extended or reopened"
    instead = "the default bid counts instead" if has_default_bids(round.board) else "you have made no offer"
    return auction.worded(f"No bid was confirmed in time, so {instead}{unless}.")


def lateness(late: timedelta) -> str:
    seconds = late.total_seconds()
    if seconds < 0.1:
        return "less than 0.1 seconds"
    if seconds < 60:
        return f"{seconds:.1f} seconds"
    return duration(int(seconds)) if seconds < 7200 else count(int(seconds // 3600), "hour")
