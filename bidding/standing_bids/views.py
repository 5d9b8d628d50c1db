"""Leaving a standing bid: enter, review, confirm."""

from decimal import Decimal
from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from auctions.models import Bidder
from auctions.selectors import own_bidder, sees_starting_prices
from bidding.standing_bids import schedules
from bidding.standing_bids.forms import ScheduleForm
from bidding.website.bidder_view import BidderView
from bidding.website.screen.bid_warnings import unlikely_steps
from tenants.access import allow
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import SUPPLIERS, Role
from tenants.pages.actions import bound, button_action


def _bidder(actor: Actor, auction_id: UUID) -> Bidder:
    bidder = own_bidder(actor, auction_id)
    if not bidder.auction.rules.standing_bids:
        raise Http404
    return bidder


def _prices_told(actor: Actor, bidder: Bidder) -> tuple[str, dict[str, Decimal]]:
    """What they are called, and the round's prices; before that the starting prices, or their maximums."""
    auction, board = bidder.auction, BidderView(bidder).board
    if board:
        return "announced price", board.prices
    is_told = sees_starting_prices(actor, auction)
    return "starting price" if is_told else "maximum starting price", {
        product.code: price
        for product in auction.products.all()
        if (price := product.starting_price if is_told else product.max_price)
    }


@allow(*SUPPLIERS)
def show(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    bidder = _bidder(actor, auction_id)
    context = {
        "auction": bidder.auction,
        "view": BidderView(bidder),
        "left": schedules.standing_bid_of(bidder),
        "schedule": schedules.schedule_of(bidder),
    }
    return render(request, "bidding/standing.html", context)


@allow(Role.BIDDER)
def edit(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    bidder = _bidder(actor, auction_id)
    form = bound(
        request,
        ScheduleForm,
        auction=bidder.auction,
        schedule=schedules.schedule_of(bidder),
    )
    schedule = form.cleaned_data["schedule"] if form.is_valid() and "change" not in request.POST else None
    try:
        schedules.check_limits(bidder, schedule or {})
    except Refused as refusal:
        form.add_error(None, refusal.message)
        schedule = None
    if schedule and "confirm" in request.POST:
        return button_action(
            request,
            lambda: schedules.leave(actor, bidder, schedule),
            back=actor.url("standing-bid", auction_id),
            done="Your standing bid is confirmed.",
        )
    left = schedules.standing_bid_of(bidder)
    price_name, prices = _prices_told(actor, bidder)
    context = {
        "auction": bidder.auction,
        "form": form,
        "schedule": schedule,
        "prices": prices,
        "price_name": price_name,
        "warnings": list(unlikely_steps(schedule, prices, price_name)) if schedule else [],
        "draft_key": f"{bidder.pk}:{left.confirmation if left else ''}",
    }
    return render(request, "bidding/standing_form.html", context, status=400 if form.errors else 200)


@allow(Role.BIDDER)
def withdraw(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    bidder = _bidder(actor, auction_id)
    return button_action(
        request,
        lambda: schedules.withdraw(actor, bidder),
        back=actor.url("standing-bid", auction_id),
        done="Your standing bid is withdrawn. Any bid already placed for this round still counts.",
    )
