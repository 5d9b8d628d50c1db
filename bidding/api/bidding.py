"""The API for a bidder's own program."""

from uuid import UUID

from drf_spectacular.utils import OpenApiExample, OpenApiParameter
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.selectors import own_bidder
from bidding.api import shapes
from bidding.api.base import Endpoint, documented
from bidding.bids import confirming, late, permission
from bidding.engine.record import bid_document, bid_from
from bidding.engine.terms import Mechanism
from bidding.mechanisms.page_parts import pages_of
from bidding.messages import write_in_thread
from bidding.models import Channel
from bidding.rounds.bid_recording import Source
from bidding.website.bidder_view import BidderView
from bidding.website.explanations import bid_warnings, review_bid
from bidding.website.screen.own_figures import own_figures
from tenants.errors import Refused
from tenants.models import SUPPLIERS, Role, Scope
from tenants.safeguards.warnings import warn_privately

_TAGS = {"tags": ["bidding"]}
_KEY = OpenApiParameter(
    "Idempotency-Key",
    {"type": "string", "minLength": 1, "maxLength": 200},
    OpenApiParameter.HEADER,
    required=True,
    description="A unique key for this request. A retry returns the same confirmation, even after the round.",
)
_EXAMPLES = dict(kind.api_example for key in Mechanism for kind in pages_of(key).rounds.values())
_BIDS = [OpenApiExample(name, body, request_only=True) for name, body in _EXAMPLES.items()]


class ForBidders(Endpoint):
    readers, writers, write_scope = SUPPLIERS, (Role.BIDDER,), Scope.BID


class Validate(ForBidders):
    @documented(
        "validate_bid",
        "Validate a bid without submitting it",
        shapes.ReviewSerializer,
        takes=shapes.NewBidSerializer,
        examples=_BIDS,
        **_TAGS,
    )
    def post(self, request: Request, auction_id: UUID) -> Response:
        view = BidderView(own_bidder(self.actor, auction_id))
        data = self.given(shapes.NewBidSerializer)
        if not view.status.is_open_for(data["round"]):
            late.refuse_if_late(self.actor, view.bidder, data["round"], channel=Channel.API)
            # The round may have been extended just now.
            view = BidderView(view.bidder)
        legal = permission.legal_bid(
            view.auction, view.standing, data["round"], bid_from(data), view.status.now
        )
        assert view.board is not None
        own_figures(self.actor, view).limits.check(view.board, view.position, legal)
        review = review_bid(view.board, view.position, legal)
        warn_privately(bid_warnings(view.board, view.position, legal))
        return Response({"bid": bid_document(legal), "remarks": review.remarks, "warning": review.warning})


class Bids(ForBidders):
    keeps_its_answer = True

    @documented("bids", "List your confirmed bids", shapes.ConfirmationSerializer(many=True), **_TAGS)
    def get(self, request: Request, auction_id: UUID) -> Response:
        confirmed = BidderView(own_bidder(self.actor, auction_id)).bids()
        return Response(shapes.ConfirmationSerializer(confirmed, many=True).data)

    @documented(
        "confirm_bid",
        "Confirm a bid",
        {201: shapes.NewConfirmationSerializer},
        takes=shapes.NewBidSerializer,
        examples=_BIDS,
        parameters=[_KEY],
        **_TAGS,
    )
    def post(self, request: Request, auction_id: UUID) -> Response:
        bidder = own_bidder(self.actor, auction_id)
        key = request.headers.get(_KEY.name, "")
        if not (0 < len(key) <= 200 and key.isprintable()):
            raise Refused(
                "Send an Idempotency-Key header of 1 to 200 characters.", code="malformed", field=_KEY.name
            )
        data = self.given(shapes.NewBidSerializer)
        confirmed = confirming.confirm_bid(
            self.actor,
            bidder,
            round_number=data["round"],
            bid=bid_from(data),
            key=key,
            source=Source(Channel.API, self.actor.own_person.name),
            replaces=data.get("replaces"),
        )
        standing = BidderView(bidder).standing
        if standing is None or standing.round_id != confirmed.round_id:
            # A retry, after its round.
            standing = bidder.standings.get(round=confirmed.round_id)
        warn_privately(bid_warnings(standing.round.board, standing.position, confirmed.bid))
        return Response(shapes.ConfirmationSerializer(confirmed).data, status=201)


class OwnLimits(Endpoint):
    """A token cannot change the limits, since they exist to bind it."""

    readers = SUPPLIERS

    @documented(
        "trading_limits", "Get your company's trading limits", shapes.TradingLimitsSerializer, **_TAGS
    )
    def get(self, request: Request, auction_id: UUID) -> Response:
        limits = own_figures(self.actor, BidderView(own_bidder(self.actor, auction_id))).limits
        return Response(shapes.TradingLimitsSerializer(limits).data)


class Extension(ForBidders):
    @documented("ask_for_extension", "Request an extension", None, takes=shapes.InRoundSerializer, **_TAGS)
    def post(self, request: Request, auction_id: UUID) -> Response:
        bidder = own_bidder(self.actor, auction_id)
        permission.ask_for_extension(self.actor, bidder, self.given(shapes.InRoundSerializer)["round"])
        return Response(status=204)


class Thread(ForBidders):
    @documented(
        "thread", "List your messages with the help desk", shapes.ThreadMessageSerializer(many=True), **_TAGS
    )
    def get(self, request: Request, auction_id: UUID) -> Response:
        messages = own_bidder(self.actor, auction_id).messages.all()
        return Response(shapes.ThreadMessageSerializer(messages, many=True).data)

    @documented("write_to_desk", "Write to the help desk", None, takes=shapes.MessageSerializer, **_TAGS)
    def post(self, request: Request, auction_id: UUID) -> Response:
        write_in_thread(
            self.actor, own_bidder(self.actor, auction_id), self.given(shapes.MessageSerializer)["text"]
        )
        return Response(status=204)
