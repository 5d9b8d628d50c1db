"""Confirming a bid. Those that arrive together are read for, checked and written together."""

import hashlib
import json
import operator
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache, reduce
from typing import Any
from uuid import UUID

from django.db.models import CharField, Exists, IntegerField, OuterRef, Q, UUIDField

from auctions.changes import AuctionChange
from auctions.models import Bidder
from auctions.notices import tell_company
from bidding.arrival.stamps import Arrival
from bidding.bids import late
from bidding.bids.batches import Batches
from bidding.bids.permission import legal_bid
from bidding.clock import advancing
from bidding.engine.record import bid_document
from bidding.engine.terms import Bid
from bidding.models import BidderRound, Channel, ConfirmedBid, Round
from bidding.rounds.bid_recording import Source, new_bid
from bidding.rounds.state import current_round
from bidding.rounds.trading_limits import TradingLimits, trading_limits_of
from formats.values.text import moment
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.prepared import Prepared

MAX_BIDS_A_ROUND = 500


@dataclass(frozen=True, slots=True)
class _Request:
    actor: Actor
    bidder: Bidder
    round_number: int
    bid: Bid
    key: str
    hash: str
    source: Source
    replaces: str | None
    arrival: Arrival
    patient: bool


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
    """Record the bid, once for each `key`. It counts from its arrival, and is on disk when this returns.

    `replaces` is the confirmation that the person saw as standing ("" for none); if a teammate has
    confirmed another since, the bid is refused. None skips that check.
    """
    asked = json.dumps([round_number, bid_document(bid)], sort_keys=True, default=str)
    digest = hashlib.sha256(asked.encode()).hexdigest()
    arrival = Arrival()

    def attempt(patient: bool) -> ConfirmedBid | Refused:
        request = _Request(actor, bidder, round_number, bid, key, digest, source, replaces, arrival, patient)
        return _batches.submit(actor, bidder.auction, request)

    answer = late.once_decided(attempt)
    # Raised after the commit, which keeps what the clock caught up on and the trace of a late bid.
    if isinstance(answer, Refused):
        raise answer
    # Not a refusal: a slow one takes from the time that its sender had to try again.
    arrival.honour()
    return answer


def _confirm_all(change: AuctionChange, requests: list[_Request]) -> list[ConfirmedBid | Refused]:
    round = current_round(change.auction)
    if round and change.auction.is_live:
        advancing.catch_up(change, round)
    turn = _Turn(round, requests)
    answers = [turn.answer(replace(change, actor=request.actor), request) for request in requests]
    if round and turn.new:
        ConfirmedBid.insert_all(turn.new)
        advancing.hurry_practice(change, round)
    return answers


_batches = Batches(_confirm_all)


class _Turn:
    """What one batch knows of its bidders. A double click can put the same request in it twice."""

    def __init__(self, round: Round | None, requests: list[_Request]) -> None:
        self.standings: list[BidderRound] = []
        self.earlier: list[ConfirmedBid] = []
        self.new: list[ConfirmedBid] = []
        self.limits: dict[UUID, TradingLimits] = {}
        if round:
            companies = (each.bidder.company_id for each in requests)
            self.limits = trading_limits_of(requests[0].bidder.auction, companies)
            bidders, keys = [each.bidder.pk for each in requests], [each.key for each in requests]
            self.standings = _standings(len(requests))(round.pk, *bidders)
            self.earlier = _repeated_or_last(len(requests))(round.pk, *bidders, *keys)
            for standing in self.standings:
                standing.round = round

    def answer(self, change: AuctionChange, request: _Request) -> ConfirmedBid | Refused:
        try:
            return self._confirm(change, request)
        except Refused as refusal:
            return refusal

    def _confirm(self, change: AuctionChange, request: _Request) -> ConfirmedBid:
        bidder = request.bidder
        own = [each for each in (*self.earlier, *self.new) if each.bidder_id == bidder.pk]
        if repeated := next((each for each in own if each.request_key == request.key), None):
            if repeated.request_hash != request.hash:
                raise Refused("This request key was already used for a different bid.", code="key-reused")
            return repeated
        standing = next((each for each in self.standings if each.bidder_id == bidder.pk), None)
        arrived_at = request.arrival.time(change.now)
        self._refuse_if_late(change, request, standing, arrived_at)
        legal = legal_bid(change.auction, standing, request.round_number, request.bid, arrived_at)
        assert standing is not None, "a bid is legal only in a round"
        breach = self.limits[bidder.company_id].breach(standing.round.board, standing.position, legal)
        # Even a refusal that named no figure would let the help desk find the limit by trying.
        if breach and not request.source.operator:
            raise breach
        in_round = [each for each in own if each.round_id == standing.round_id]
        last = max(in_round, key=lambda each: each.ordinal, default=None)
        if last and request.replaces is not None:
            self._refuse_if_changed(request, standing.round, arrived_at)
        confirmed = new_bid(
            change,
            standing.round,
            bidder,
            legal,
            source=request.source,
            at=change.now,
            ordinal=_next_ordinal(last),
            request=(request.key, request.hash),
            arrived_at=arrived_at,
        )
        self.new.append(confirmed)
        if request.source.operator:
            _tell_of_backup_bid(change, request, confirmed, breach)
        return confirmed

    def _refuse_if_late(
        self, change: AuctionChange, request: _Request, standing: BidderRound | None, arrived_at: datetime
    ) -> None:
        if standing is None:
            return
        if standing.round.number == request.round_number and standing.round.takes_bid_from(arrived_at):
            return
        if refusal := late.refusal_of_bid(
            change,
            request.bidder,
            request.round_number,
            arrived_at,
            channel=request.source.channel,
            patient=request.patient,
            unsaved=self._new_of(request.bidder),
        ):
            raise refusal

    def _refuse_if_changed(self, request: _Request, round: Round, arrived_at: datetime) -> None:
        """Only for a bid that its sender could have seen. Among those that wait together, arrival decides."""
        recorded = request.bidder.bids.filter(round=round, confirmed_at__lte=arrived_at).reverse()[:1]
        unsaved = (each for each in self._new_of(request.bidder) if each.confirmed_at <= arrived_at)
        stood = max([*recorded, *unsaved], key=lambda each: each.precedence, default=None)
        # A standing bid is there to be replaced, and a late timer may have placed it only just now.
        if stood and stood.channel != Channel.STANDING and stood.confirmation != request.replaces:
            raise Refused(
                "Another bid was confirmed for your company while you were reviewing.", code="bid-changed"
            )

    def _new_of(self, bidder: Bidder) -> list[ConfirmedBid]:
        return [each for each in self.new if each.bidder_id == bidder.pk]


def _next_ordinal(last: ConfirmedBid | None) -> int:
    if last is None:
        return 1
    if last.ordinal >= MAX_BIDS_A_ROUND:
        raise Refused(
            f"The limit is {MAX_BIDS_A_ROUND} bids per round. Your last confirmed bid counts.",
            code="too-many",
        )
    return last.ordinal + 1


def _tell_of_backup_bid(
    change: AuctionChange, request: _Request, confirmed: ConfirmedBid, breach: Refused | None
) -> None:
    name = change.auction.worded(f"round {request.round_number}")
    body = (
        f"The help desk entered a bid for {name}, given by {request.source.by} "
        f"({Channel(request.source.channel).label.lower()}). The confirmation ID is "
        f"{confirmed.confirmation}, "
        f"at {moment(change.now, change.actor.tenant.zone, seconds=True)}."
    )
    if breach:
        body += f"\n\nThis bid counts, although it is beyond your company's trading limits. {breach.message}"
    tell_company(change, request.bidder.company, "a backup bid was confirmed", body, page="history")


def _any_of(bidders: tuple[Any, ...]) -> Q:
    return reduce(operator.or_, (Q(bidder=bidder) for bidder in bidders))


@cache
def _standings(size: int) -> Prepared[BidderRound]:
    return Prepared(
        lambda round, *bidders: BidderRound.under(round=round).filter(_any_of(bidders)),
        IntegerField,
        *[UUIDField] * size,
    )


@cache
def _repeated_or_last(size: int) -> Prepared[ConfirmedBid]:
    """The bids that these requests already made, and each bidder's last of the round."""

    def build(round: Any, *slots: Any) -> Any:
        bidders, keys = slots[:size], slots[size:]
        of_round = ConfirmedBid.under(round=round)
        later = of_round.filter(bidder=OuterRef("bidder"), ordinal=OuterRef("ordinal") + 1)
        last = of_round.filter(_any_of(bidders), ~Exists(later))
        repeated = (
            ConfirmedBid.under(bidder=bidder).filter(request_key=key)
            for bidder, key in zip(bidders, keys, strict=True)
        )
        return reduce(operator.or_, repeated, last).order_by()

    return Prepared(build, IntegerField, *[UUIDField] * size, *[CharField] * size)
