"""The bidding website."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from auctions.pages import auction_form
from auctions.selectors import own_bidder
from bidding.bids import permission
from bidding.help_desk.forms import MessageForm
from bidding.messages import write_in_thread
from bidding.models import Channel
from bidding.rounds.bid_recording import Source
from bidding.website import sheets
from bidding.website.bid_forms import BidSheetForm
from bidding.website.bid_views import Steps
from bidding.website.bidder_view import BidderView
from bidding.website.screen.clocks import live_views, seats_of
from bidding.website.screen.history import grid_of
from formats.errors import Unreadable
from tenants.access import allow
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import SUPPLIERS, Role
from tenants.pages.actions import bound, button_action
from tenants.pages.context import is_in_place
from tenants.pages.downloads import sheet_download


def steps_of(request: HttpRequest, actor: Actor, auction_id: UUID) -> Steps:
    return Steps(
        request,
        actor,
        BidderView(own_bidder(actor, auction_id)),
        Source(Channel.WEBSITE, actor.own_person.name),
        template="bidding/room.html",
        action=actor.url("bid", auction_id),
        confirmation_page=("confirmation", auction_id),
        may_bid=actor.has(Role.BIDDER),
    )


@allow(*SUPPLIERS)
def room(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    return steps_of(request, actor, auction_id).entry()


@allow(Role.BIDDER)
def bid(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    return steps_of(request, actor, auction_id).respond()


@allow(*SUPPLIERS)
def confirmation(request: HttpRequest, actor: Actor, auction_id: UUID, code: str) -> HttpResponse:
    steps = steps_of(request, actor, auction_id)
    view = steps.view
    if view.confirmed and view.confirmed.confirmation == code:
        return steps.page(step="confirmed", confirmed=view.confirmed)
    confirmed = get_object_or_404(view.bids(), confirmation=code)
    if is_in_place(request) and confirmed.round.has_ended:
        # The bid has only just been sent. Its sender must not be taken away from the round that follows.
        messages.success(
            request,
            view.auction.worded(f"Your bid for round {confirmed.round.number} was confirmed with ID {code}."),
        )
        return steps.entry()
    return render(
        request, "bidding/past_confirmation.html", {"auction": view.auction, "confirmed": confirmed}
    )


@allow(*SUPPLIERS)
def clock(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    """Only the clocks, for a page that is about something else."""
    views = live_views(seats_of(actor.own_person, actor, own_bidder(actor, auction_id).auction_id))
    return render(request, "bidding/clocks.html", {"views": views})


@allow(Role.BIDDER)
def from_sheet(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    steps = steps_of(request, actor, auction_id)
    board = steps.view.board
    if board is None or not steps.view.due_to_bid:
        if request.method == "POST":
            messages.error(request, "The sheet was not read, because you have nothing to bid at present.")
        return redirect(actor.url("room", auction_id))

    def fill(data: dict[str, Any]) -> HttpResponse:
        file = data["file"]
        try:
            start = sheets.read_bid(board, file.read()) if file else sheets.read_pasted(board, data["pasted"])
            return steps.entry(start=start, from_sheet=True)
        except Unreadable as error:
            raise Refused(str(error), field="file" if data["file"] else "pasted") from None

    return auction_form(
        request,
        steps.view.auction,
        bound(request, BidSheetForm),
        fill,
        title="Fill in the bid from a spreadsheet",
        submit="Fill in the bid form",
        back="room",
        template="bidding/from_sheet.html",
        repeatable=True,
    )


@allow(Role.BIDDER)
def bid_template(request: HttpRequest, actor: Actor, auction_id: UUID, extension: str) -> HttpResponse:
    view = BidderView(own_bidder(actor, auction_id))
    if view.board is None:
        raise Http404
    return sheet_download(sheets.bid_template(view, view.board), f"{view.auction} bid", extension)


@allow(Role.BIDDER)
def extension(request: HttpRequest, actor: Actor, auction_id: UUID, number: int) -> HttpResponse:
    bidder = own_bidder(actor, auction_id)
    return button_action(
        request,
        lambda: permission.ask_for_extension(actor, bidder, number),
        back=actor.url("room", auction_id),
    )


@allow(*SUPPLIERS)
def history(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    view = BidderView(own_bidder(actor, auction_id))
    context: dict[str, Any] = {"auction": view.auction, "view": view, "status": view.status}
    bids = list(view.bids().reverse())
    counted = {confirmed.round_id: confirmed for confirmed in reversed(bids)}
    context |= {"grid": grid_of(view, view.products), "bids": bids, "counted": set(counted.values())}
    return render(request, "bidding/history.html", context)


@allow(*SUPPLIERS)
def history_file(request: HttpRequest, actor: Actor, auction_id: UUID, extension: str) -> HttpResponse:
    view = BidderView(own_bidder(actor, auction_id))
    return sheet_download(sheets.history_sheet(view), f"{view.auction} history", extension)


@allow(*SUPPLIERS)
def thread(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    view = BidderView(own_bidder(actor, auction_id))
    return auction_form(
        request,
        view.auction,
        bound(request, MessageForm),
        lambda data: write_in_thread(actor, view.bidder, data["text"]),
        title="Messages",
        submit="Send to the help desk",
        back="thread",
        template="bidding/thread.html",
        view=view,
        status=view.status,
        thread=view.bidder.messages.select_related("author"),
    )
