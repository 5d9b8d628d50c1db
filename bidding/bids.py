"""Checking and confirming a bid, and asking for an extension."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from django.db.models import Case, CharField, IntegerField, Q, UUIDField, When

from auctions.changes import AuctionChange, changing
from auctions.models import Auction, Bidder
from auctions.notices import tell_company
from bidding import clock
from bidding.batches import in_a_batch
from bidding.engine.bids import check_bid
from bidding.engine.record import bid_document
from bidding.engine.refusal import Refusal
from bidding.engine.terms import Bid
from bidding.extensions import extensions_left
from bidding.ledger import Source, record_bid
from bidding.models import Channel, ConfirmedBid, Round, Standing
from bidding.topics import bidder_topic
from formats.text import clock_time, moment
from tenants import live
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.prepared import Prepared

MAX_BIDS_A_ROUND = 500
_latest_standing = Prepared(
    lambda bidder: Standing.unscoped.filter(bidder=bidder).select_related("round").order_by("-round_id")[:1],
    UUIDField,
)
# The bid that this request already made, or else the round's last: one trip to the database for both.
_repeated_or_last = Prepared(
    lambda bidder, key, round: ConfirmedBid.unscoped.filter(
        Q(request_key=key) | Q(round=round), bidder=bidder
    ).order_by(Case(When(request_key=key, then=0), default=1), "-ordinal")[:1],
    UUIDField,
    CharField,
    IntegerField,
)


@contextmanager
def rules_refusals() -> Iterator[None]:
    """The engine's refusal, as one that pages and the API can show beside the right product."""
    try:
        yield
    except Refusal as refusal:
        raise Refused(refusal.message, code=refusal.code, field=refusal.product) from None


def latest_standing(bidder: Bidder) -> Standing | None:
    return _latest_standing.first(bidder.pk)


def legal_bid(auction: Auction, standing: Standing | None, round_number: int, bid: Bid, now: datetime) -> Bid:
    """The bid as it would count if it were confirmed now."""
    standing = _open_standing(auction, standing, round_number, now)
    with rules_refusals():
        legal = check_bid(standing.round.board, standing.position, bid)
    if not standing.due_to_bid:
        raise Refused("You have no eligibility left, so you cannot bid.", code="over-eligibility")
    return legal


def confirm_bid(
    actor: Actor,
    bidder: Bidder,
    *,
    round_number: int,
    bid: Bid,
    key: str,
    source: Source,
    replaces: str | None = None,
) -> ConfirmedBid:
    """Record the bid, once for each `key`. It is on disk when this returns.

    `replaces` is the confirmation that the person saw as standing ("" for none); if a teammate has
    confirmed another since, the bid is refused. None skips that check.
    """
    asked = json.dumps([round_number, bid_document(bid)], sort_keys=True, default=str)
    request = key, hashlib.sha256(asked.encode()).hexdigest()

    def attempt(change: AuctionChange) -> ConfirmedBid | Refused:
        try:
            return _confirm(change, bidder, round_number, bid, request, source, replaces)
        except Refused as refusal:
            # Raised after the commit, which keeps what the clock caught up on and the trace of a late bid.
            if refusal.code == "too-late":
                change.log("bid.late", round=round_number, bidder=bidder.code)
            return refusal

    outcome = in_a_batch(actor, bidder.auction, attempt)
    if isinstance(outcome, Refused):
        raise outcome
    return outcome


def _confirm(
    change: AuctionChange,
    bidder: Bidder,
    round_number: int,
    bid: Bid,
    request: tuple[str, str],
    source: Source,
    replaces: str | None,
) -> ConfirmedBid:
    standing = caught_up_standing(change, bidder)
    last = _repeated_or_last.first(bidder.pk, request[0], standing.round_id) if standing else None
    if last and last.request_key == request[0]:
        if last.request_hash != request[1]:
            raise Refused("This request key was already used for a different bid.", code="key-reused")
        return last
    legal = legal_bid(change.auction, standing, round_number, bid, change.now)
    assert standing is not None, "a bid is legal only in a round"
    # A standing bid is there to be replaced, and a late timer may have placed it only just now.
    if last and last.channel != Channel.STANDING and replaces not in (None, last.confirmation):
        raise Refused(
            "Another bid was confirmed for your company while you were reviewing.", code="bid-changed"
        )
    ordinal = last.ordinal + 1 if last else 1
    if ordinal > MAX_BIDS_A_ROUND:
        raise Refused(f"The limit is {MAX_BIDS_A_ROUND} bids a round. Your last one stands.", code="too-many")
    confirmed = record_bid(
        change, standing.round, bidder, legal, source=source, at=change.now, ordinal=ordinal, request=request
    )
    clock.hurry_practice(change, standing.round)
    if source.operator:
        body = (
            f"The help desk entered a bid for round {round_number}, given by {source.by} "
            f"({Channel(source.channel).label.lower()}). Its confirmation is {confirmed.confirmation}, at "
            f"{moment(change.now, change.actor.tenant.zone, seconds=True)}."
        )
        tell_company(change, bidder.company, "a backup bid was confirmed", body, page="history")
    return confirmed


def ask_for_extension(actor: Actor, bidder: Bidder, round_number: int) -> None:
    with changing(actor, bidder.auction) as change:
        standing = _open_standing(
            change.auction, caught_up_standing(change, bidder), round_number, change.now
        )
        round = standing.round
        if round.extensions.filter(bidder=bidder).exists():
            return
        if not change.auction.rules.extensions_per_bidder:
            raise Refused("This auction's rules give no extensions.", code="no-extension")
        if round.extended:
            raise Refused(
                "This round has already been extended, which happens once at most.", code="no-extension"
            )
        if not standing.due_to_bid or not extensions_left(bidder):
            raise Refused("You have no extension left.", code="no-extension")
        round.extensions.create(bidder=bidder)
        # The log is read by the manager and goes into the bundle, and nobody is told who asked.
        change.log("extension.asked", by="a bidder", round=round.number)
        live.publish(bidder_topic(bidder.pk))


def caught_up_standing(change: AuctionChange, bidder: Bidder) -> Standing | None:
    standing = latest_standing(bidder)
    if standing and change.auction.is_live:
        clock.catch_up(change, standing.round)
    return standing


def _open_standing(auction: Auction, standing: Standing | None, round_number: int, now: datetime) -> Standing:
    zone = auction.tenant.zone
    unrecorded = f"The server's time is {clock_time(now, zone)}. Nothing was recorded."
    if standing is None and auction.is_preparing:
        raise Refused("The auction has not started.", code="round-not-open")
    if standing is None or not auction.is_live:
        raise Refused(f"The auction is over. {unrecorded}", code="auction-closed")
    round = standing.round
    if not sees_round(auction, standing, round.number):
        raise Refused("You have no eligibility left, so you cannot bid.", code="over-eligibility")
    if round_number != round.number:
        raise Refused(
            f"That was for round {round_number}, but the auction is in round {round.number}. {unrecorded}",
            code="wrong-round",
        )
    if round.paused_at:
        raise Refused(f"The auction is paused; bid when it resumes. {unrecorded}", code="paused")
    if round.stage == Round.Stage.SCHEDULED and now < round.opens_at:
        opens = clock_time(round.opens_at, zone)
        raise Refused(f"Round {round.number} opens at {opens}. {unrecorded}", code="round-not-open")
    if not round.takes_bids(now):
        ended = clock_time(round.closes_at, zone)
        raise Refused(f"Too late: round {round.number} ended at {ended}. {unrecorded}", code="too-late")
    return standing


def last_visible_round(auction: Auction, standing: Standing | None) -> int | None:
    """For a bidder who is out, the last round that it may follow."""
    if standing is None or standing.out_since is None:
        return None
    return standing.out_since + auction.rules.out_view_rounds


def sees_round(auction: Auction, standing: Standing | None, number: int) -> bool:
    last = last_visible_round(auction, standing)
    return last is None or number <= last
