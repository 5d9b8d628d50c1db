"""Whether a bidder may bid or ask for an extension now, and what it may still follow."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from django.db.models import UUIDField

from auctions.changes import AuctionChange, RefusedInClockTerms, changing, refusals_worded_for
from auctions.models import Auction, Bidder
from bidding.arrival.stamps import Arrival
from bidding.clock import advancing
from bidding.clock.extensions import extensions_left
from bidding.engine.bids import check_bid
from bidding.engine.refusal import Refusal
from bidding.engine.terms import Bid
from bidding.models import BidderRound
from bidding.topics import bidder_topic
from formats.values.text import clock_time
from tenants.actors import Actor
from tenants.background import live_events
from tenants.errors import Refused
from tenants.prepared import Prepared

_latest_standing = Prepared(
    lambda bidder: BidderRound.under(bidder=bidder).select_related("round").order_by("-round_id")[:1],
    UUIDField,
)


@contextmanager
def rules_refusals() -> Iterator[None]:
    """The engine's refusal, as one that pages and the API can show beside the right product."""
    try:
        yield
    except Refusal as refusal:
        raise Refused(refusal.message, code=refusal.code, field=refusal.product) from None


def latest_standing(bidder: Bidder) -> BidderRound | None:
    return _latest_standing.first(bidder.pk)


def legal_bid(
    auction: Auction, standing: BidderRound | None, round_number: int, bid: Bid, now: datetime
) -> Bid:
    """The bid as it would count if it arrived at `now`."""
    with refusals_worded_for(auction):
        standing = _open_standing(auction, standing, round_number, now)
    with rules_refusals():
        legal = check_bid(standing.round.board, standing.position, bid)
    if not standing.due_to_bid:
        raise Refused("You have no eligibility left, so you cannot bid.", code="over-eligibility")
    return legal


def ask_for_extension(actor: Actor, bidder: Bidder, round_number: int) -> None:
    arrival = Arrival()
    _ask_for_extension(actor, bidder, round_number, arrival)
    arrival.honour()


def _ask_for_extension(actor: Actor, bidder: Bidder, round_number: int, arrival: Arrival) -> None:
    with changing(actor, bidder.auction) as change:
        arrived_at = arrival.time(change.now)
        standing = _open_standing(
            change.auction, caught_up_standing(change, bidder), round_number, arrived_at
        )
        round = standing.round
        if round.extensions.filter(bidder=bidder).exists():
            return
        if not change.auction.rules.extensions_per_bidder:
            raise Refused("This auction's rules do not allow extensions.", code="no-extension")
        if round.extended:
            raise Refused(
                "This round has already been extended and cannot be extended again.", code="no-extension"
            )
        if not standing.due_to_bid or not extensions_left(bidder):
            raise Refused("You have no extensions left.", code="no-extension")
        round.extensions.create(bidder=bidder)
        # The log is read by the manager and goes into the bundle, and nobody is told who asked.
        waited = {"arrived_at": arrived_at} if change.now >= round.closes_at else {}
        change.log("extension.asked", by="a bidder", round=round.number, **waited)
        live_events.publish(bidder_topic(bidder.pk))


def caught_up_standing(change: AuctionChange, bidder: Bidder) -> BidderRound | None:
    standing = latest_standing(bidder)
    if standing and change.auction.is_live:
        advancing.catch_up(change, standing.round)
    return standing


def _open_standing(
    auction: Auction, standing: BidderRound | None, round_number: int, now: datetime
) -> BidderRound:
    zone = auction.tenant.zone
    unrecorded = f"The server's time is {clock_time(now, zone)}. Nothing was recorded."
    if standing is None and auction.is_preparing:
        raise Refused("The auction has not started.", code="round-not-open")
    if standing is None or not auction.is_live:
        raise Refused(f"The auction is over. {unrecorded}", code="auction-closed")
    round = standing.round
    if not sees_round(auction, standing, round.number):
        raise Refused("You have no eligibility left, so you cannot bid.", code="over-eligibility")
    if standing.is_barred:
        raise Refused(f"A sanction bars your company from bidding. {unrecorded}", code="barred")
    if round_number != round.number:
        raise Refused(
            f"Your request was for round {round_number}, but the auction is in round {round.number}. "
            f"{unrecorded}",
            code="wrong-round",
        )
    if round.takes_bid_from(now):
        return standing
    if round.paused_at:
        raise Refused(f"The auction is paused. Bid when it resumes. {unrecorded}", code="paused")
    if now < round.opens_at:
        opens = clock_time(round.opens_at, zone)
        raise RefusedInClockTerms(
            f"Round {round.number} opens at {opens}. {unrecorded}", code="round-not-open"
        )
    ended = clock_time(round.closes_at, zone)
    raise RefusedInClockTerms(
        f"Too late: round {round.number} ended at {ended}. {unrecorded}", code="too-late"
    )


def last_visible_round(auction: Auction, standing: BidderRound | None) -> int | None:
    """For a bidder who is out, the last round that it may follow."""
    if standing is None or standing.out_since is None:
        return None
    return standing.out_since + auction.rules.out_view_rounds


def sees_round(auction: Auction, standing: BidderRound | None, number: int) -> bool:
    last = last_visible_round(auction, standing)
    return last is None or number <= last
