"""What bidders and staff both use to follow an auction: its events, schedule and charts."""

from datetime import timedelta
from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from auctions.models import Auction
from auctions.selectors import auction_for, own_bidder
from bidding.console import charts
from bidding.console.same_day import same_day_auctions
from bidding.console.staff_view import round_totals
from bidding.rounds.schedule import Slot, expected_slots
from bidding.rounds.state import current_round, plan_of
from bidding.selectors import watched_auction
from bidding.start.plan_in_words import describe_plan
from bidding.status import status_of
from bidding.topics import auction_topic, console_topic, desk_topic
from bidding.website.bidder_view import BidderView
from tenants.access import allow
from tenants.actors import Actor
from tenants.background import live_events
from tenants.models import EVERYONE, OVERSEERS, SUPPLIERS, Role
from tenants.now import now
from tenants.pages.downloads import svg_image

_ROUNDS_AHEAD = 8


def following(auction: Auction) -> dict[str, Any]:
    """The context of a staff page that shows the clock."""
    round = current_round(auction)
    auction.refresh_from_db(fields=["status", "ended_at"])
    return {"auction": auction, "round": round, "status": status_of(auction, round, now())}


@allow(*EVERYONE)
def events(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    if actor.company:
        return live_events.stream_of(actor, *BidderView(own_bidder(actor, auction_id)).topics)
    auction = auction_for(actor, auction_id)
    by_role = {Role.MANAGER: console_topic(auction), Role.HELP_DESK: desk_topic(auction)}
    # The console also shows the clocks of other auctions on the same day.
    followed = [auction, *(same_day_auctions(auction) if actor.has(Role.MANAGER) else ())]
    return live_events.stream_of(
        actor, *map(auction_topic, followed), *(topic for role, topic in by_role.items() if actor.has(role))
    )


@allow(*EVERYONE)
def schedule(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    context: dict[str, Any]
    if actor.company:
        view = BidderView(own_bidder(actor, auction_id))
        context = {"auction": view.auction, "view": view, "status": view.status, "rounds": view.rounds()}
    else:
        context = following(auction_for(actor, auction_id))
        context["rounds"] = context["auction"].rounds.all()
    auction, round = context["auction"], context["status"].round
    plan = plan_of(auction)
    if round and auction.is_live and round.board.has_clock:
        phase = timedelta(seconds=plan.phase_seconds)
        last = Slot(round.number, round.opens_at, max(round.closes_at, context["status"].now - phase))
        context["expected"] = list(expected_slots(plan, actor.tenant, last, _ROUNDS_AHEAD))
    return render(
        request, "bidding/schedule.html", context | {"plan": plan, "plan_text": describe_plan(plan)}
    )


@allow(*SUPPLIERS, *OVERSEERS)
def price_chart(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    if actor.company:
        return svg_image(charts.price_chart(BidderView(own_bidder(actor, auction_id)).rounds()))
    return svg_image(charts.price_chart(watched_auction(actor, auction_id).rounds.all()))


@allow(*OVERSEERS)
def supply_chart(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    return svg_image(charts.supply_chart(round_totals(watched_auction(actor, auction_id))))
