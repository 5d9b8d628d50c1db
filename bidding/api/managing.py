"""The manager's controls."""

from collections.abc import Callable
from typing import Any
from uuid import UUID

from django.shortcuts import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.models import Auction
from auctions.selectors import auction_for, own_bidder
from bidding.api import shapes
from bidding.api.base import Endpoint, documented
from bidding.console import controls
from bidding.console.previews import log_preview
from bidding.console.staff_view import supply_lines
from bidding.engine.record import decisions_from
from bidding.messages import send_to_all
from bidding.rounds import cuts
from bidding.rounds.results import totals_of
from bidding.selectors import watched_auction
from bidding.start import starting
from bidding.website.bidder_view import BidderView
from tenants.actors import Actor
from tenants.models import EVERYONE, Role, Scope

_TAGS = {"tags": ["managing"]}


class ForTheManager(Endpoint):
    writers: tuple[Role, ...] = (Role.MANAGER,)
    write_scope = Scope.MANAGE


def _control(name: str, summary: str, takes: type[shapes.Shape], act: Callable[..., None]) -> type[Endpoint]:
    class Control(ForTheManager):
        @documented(name.replace("-", "_"), summary, None, takes=takes, **_TAGS)
        def post(self, request: Request, auction_id: UUID) -> Response:
            act(self.actor, auction_for(self.actor, auction_id), **self.given(takes))
            return Response(status=204)

    return Control


def _release(actor: Actor, auction: Auction, *, round: int, reason: str = "", **decided: Any) -> None:
    controls.release(actor, auction, round=round, decisions=decisions_from(decided), reason=reason)


CONTROLS = {
    row[0]: _control(*row)
    for row in (
        ("start", "Start the auction", shapes.StartSerializer, starting.start_auction),
        ("pause", "Pause the auction, keeping the remaining time", shapes.PauseSerializer, controls.pause),
        ("resume", "Resume the auction", shapes.ControlSerializer, controls.resume),
        ("retime", "Delay, extend or shorten the round", shapes.RetimeSerializer, controls.retime),
        ("reopen", "Reopen a round that is on hold", shapes.ReopenSerializer, controls.reopen),
        ("let-close", "Close a round that is on hold", shapes.ControlSerializer, controls.let_close),
        ("publish", "Publish a reviewed round", shapes.DecisionsSerializer, _release),
        ("cancel", "Cancel the auction", shapes.ReasonSerializer, controls.cancel),
    )
}


class Preview(ForTheManager):
    @documented(
        "preview",
        "Preview the results of the round in review",
        shapes.PreviewSerializer,
        takes=shapes.DecisionsSerializer,
        **_TAGS,
    )
    def post(self, request: Request, auction_id: UUID) -> Response:
        auction = auction_for(self.actor, auction_id)
        data = self.given(shapes.DecisionsSerializer)
        round = get_object_or_404(auction.rounds, number=data["round"])
        decisions = decisions_from(data)
        tally, outcome = controls.preview(auction, round, decisions)
        log_preview(self.actor, auction, round, decisions, outcome)
        lines = supply_lines(round, totals_of(auction, tally.setup, outcome))
        preview = {
            "next_phase": outcome.after.board.phase,
            "lines": lines,
            "thin": tally.thin(),
            "warnings": [
                warning.message for warning in cuts.decision_warnings(auction, tally, outcome, decisions)
            ],
        }
        return Response(shapes.PreviewSerializer(preview).data)


class Messages(ForTheManager):
    readers = EVERYONE

    @documented(
        "messages",
        "List messages to all bidders, newest first",
        shapes.MessageSerializer(many=True),
        tags=["auctions"],
    )
    def get(self, request: Request, auction_id: UUID) -> Response:
        if self.actor.company:
            messages = BidderView(own_bidder(self.actor, auction_id)).announcements()
        else:
            messages = watched_auction(self.actor, auction_id).announcements.all()
        return Response(shapes.MessageSerializer(messages, many=True).data)

    @documented("message_all", "Message all bidders", None, takes=shapes.MessageSerializer, **_TAGS)
    def post(self, request: Request, auction_id: UUID) -> Response:
        send_to_all(
            self.actor, auction_for(self.actor, auction_id), self.given(shapes.MessageSerializer)["text"]
        )
        return Response(status=204)
