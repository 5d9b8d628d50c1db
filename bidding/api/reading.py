"""The API's answers about an auction."""

from typing import Any
from uuid import UUID

from django.http import Http404
from drf_spectacular.types import OpenApiTypes
from rest_framework.request import Request
from rest_framework.response import Response

from auctions import selectors
from auctions.models import Auction, Bidder
from auctions.selectors import auction_for, own_bidder
from bidding.api import shapes
from bidding.api.base import Endpoint, documented
from bidding.api.lists import AuctionFiltersSerializer, listing
from bidding.console import staff_view
from bidding.mechanisms.page_parts import pages_of
from bidding.rounds.awards import named_awards
from bidding.rounds.state import current_round, named_record, stored_results
from bidding.selectors import watched_auction
from bidding.status import State, Status, status_of
from bidding.website.bidder_view import BidderView
from tenants.actors import Actor
from tenants.models import EVERYONE, OVERSEERS, SUPPLIERS, Role
from tenants.now import now

_TAGS = {"tags": ["auctions"]}


class Auctions(Endpoint):
    readers = EVERYONE

    @documented(
        "auctions",
        "List the auctions that you can see",
        shapes.AuctionSerializer(many=True),
        parameters=[AuctionFiltersSerializer],
        **_TAGS,
    )
    def get(self, request: Request) -> Response:
        return listing(
            request, selectors.auctions_for(self.actor), shapes.AuctionSerializer, AuctionFiltersSerializer
        )


# A supplier that is not registered is told nothing of the rounds.
_TO_OUTSIDERS = {
    Auction.Status.PREPARING: State.NOT_STARTED,
    Auction.Status.LIVE: State.OUT,
    Auction.Status.CLOSED: State.CLOSED,
    Auction.Status.CANCELLED: State.CANCELLED,
}


def _registration(actor: Actor, auction_id: UUID) -> Bidder | None:
    try:
        return own_bidder(actor, auction_id)
    except Http404:
        return None


class AuctionState(Endpoint):
    readers = EVERYONE

    @documented("state", "Get the clock, announced prices and your position", shapes.StateSerializer, **_TAGS)
    def get(self, request: Request, auction_id: UUID) -> Response:
        own: dict[str, Any] = {}
        if self.actor.company and (bidder := _registration(self.actor, auction_id)):
            view = BidderView(bidder)
            auction, status = view.auction, view.status
            own = {
                name: getattr(view, name)
                for name in ("position", "due_to_bid", "confirmed", "extensions_left")
            }
        elif self.actor.company:
            auction = auction_for(self.actor, auction_id)
            status = Status(_TO_OUTSIDERS[Auction.Status(auction.status)], now())
        else:
            auction = auction_for(self.actor, auction_id)
            status = status_of(auction, current_round(auction), now())
            if status.round and self.actor.has(Role.MANAGER):
                stage = "calculating" if status.round.is_calculating else status.round.stage
                own = {"stage": stage, "attendance": staff_view.attendance(status.round)}
        round = status.round
        sees_board = self.actor.has(*SUPPLIERS, *OVERSEERS) and selectors.sees_bidding(self.actor, auction)
        state = {
            "auction": auction,
            "server_time": status.now,
            "state": status.state.value,
            "opens_at": round and round.opens_at,
            "closes_at": round and round.closes_at,
            "board": round.board if round and sees_board else None,
        }
        return Response(shapes.StateSerializer(state | own).data)


class OwnRounds(Endpoint):
    readers = SUPPLIERS

    @documented(
        "own_rounds", "List your results by round", shapes.OwnRoundSerializer(many=True), tags=["bidding"]
    )
    def get(self, request: Request, auction_id: UUID) -> Response:
        reports = BidderView(own_bidder(self.actor, auction_id)).reports()
        return Response(shapes.OwnRoundSerializer(reports, many=True).data)


class Awards(Endpoint):
    readers = (*SUPPLIERS, *OVERSEERS)

    @documented(
        "awards", "List awards after the close (a bidder sees only its own)", shapes.AwardsSerializer, **_TAGS
    )
    def get(self, request: Request, auction_id: UUID) -> Response:
        auction = auction_for(self.actor, auction_id)
        awards = named_awards(auction)
        if self.actor.company and auction.is_closed:
            awards = awards.filter(bidder=own_bidder(self.actor, auction_id))
        elif not selectors.sees_awards(self.actor, auction):
            raise Http404
        met = auction.rounds.latest("number").totals.reservation_met
        if self.actor.company and not pages_of(auction.mechanism).tells_reservation_met:
            met = {}
        return Response(
            shapes.AwardsSerializer(
                {"awards": awards, "rejected": auction.rejected, "reservation_met": met}
            ).data
        )


class Totals(Endpoint):
    readers = OVERSEERS

    @documented(
        "totals",
        "List the totals of finished rounds, without bidder names",
        shapes.RoundTotalsSerializer(many=True),
        tags=["oversight"],
    )
    def get(self, request: Request, auction_id: UUID) -> Response:
        rounds = staff_view.round_totals(watched_auction(self.actor, auction_id))
        return Response(shapes.RoundTotalsSerializer(rounds, many=True).data)


class Results(Endpoint):
    is_export = True
    readers = (Role.MANAGER, Role.REGULATOR)

    @documented(
        "results",
        "Get all published results and awards, in the format of `tickdown replay`",
        OpenApiTypes.OBJECT,
        tags=["oversight"],
    )
    def get(self, request: Request, auction_id: UUID) -> Response:
        auction = auction_for(self.actor, auction_id)
        if not selectors.sees_each_bidder(self.actor, auction):
            raise Http404
        return Response(stored_results(auction))


class Record(Endpoint):
    is_export = True
    readers = (Role.MANAGER, Role.REGULATOR)

    @documented(
        "record", "Get the auction record, once the auction is over", OpenApiTypes.OBJECT, tags=["oversight"]
    )
    def get(self, request: Request, auction_id: UUID) -> Response:
        auction = auction_for(self.actor, auction_id)
        if not selectors.sees_record(self.actor, auction):
            raise Http404
        return Response(named_record(auction))
