"""Read-only pages: the console's board, the monitor, finished rounds, the result, the log."""

import json
from collections import defaultdict
from functools import partial
from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from auctions import selectors
from auctions.selectors import auction_for
from bidding.clock.calculating import automatic_publication
from bidding.console import staff_view
from bidding.console.roll_call import contacts, roll_call, without_a_number
from bidding.console.same_day import beside
from bidding.console.shared_views import following
from bidding.mechanisms.page_parts import pages_of
from bidding.models import Award, Round
from bidding.rounds.awards import Result
from bidding.rounds.results import Tally
from bidding.rounds.state import named_record, published_rounds
from bidding.selectors import watched_auction
from bidding.start.starting import start_checks
from formats.values.text import listed, money
from tenants.access import allow
from tenants.actors import Actor
from tenants.log.page import log_page
from tenants.models import OVERSEERS, Role
from tenants.notices.sending import people_with
from tenants.pages.downloads import download


@allow(Role.MANAGER)
def console(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    context = following(auction) | {"others": beside(auction)}
    if auction.is_preparing:
        checks = start_checks(auction)
        context |= {
            "checks": checks,
            "ready": not any(check.stops_start for check in checks),
            "has_desk": people_with(actor.tenant, Role.HELP_DESK).exists(),
            "unreachable": listed(map(str, without_a_number(auction))),
            "contacts": contacts(auction),
        }
    elif round := context["round"]:
        seats = roll_call(auction, round)
        latest = next((r for r in published_rounds(auction).reverse()[:2] if r.board.has_clock), None)
        context |= {
            "attendance": seats,
            "goes_out_at": round.stage == Round.Stage.REVIEW
            and automatic_publication(Tally.of(auction, round)),
            "due": sum(seat.due_to_bid for seat in seats),
            "confirmed": sum(seat.due_to_bid and not seat.is_awaited for seat in seats),
            "latest": latest
            and staff_view.RoundTotals(latest, staff_view.supply_lines(latest, latest.totals)),
        }
    return render(request, "bidding/console.html", context)


@allow(*OVERSEERS)
def monitor(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    sees_bidding = selectors.sees_bidding(actor, auction)
    context = following(auction) | {
        "title": ("Rounds" if auction.has_clock else "Offers") if actor.has(Role.MANAGER) else "Monitor",
        "sees_bidding": sees_bidding,
        "rounds": staff_view.round_totals(auction)[::-1] if sees_bidding else [],
        "each": selectors.sees_each_bidder(actor, auction),
        "sees_awards": selectors.sees_awards(actor, auction),
    }
    return render(request, "bidding/monitor.html", context)


@allow(*OVERSEERS)
def finished_round(request: HttpRequest, actor: Actor, auction_id: UUID, number: int) -> HttpResponse:
    auction = watched_auction(actor, auction_id)
    round = get_object_or_404(published_rounds(auction), number=number)
    context = {
        "auction": auction,
        "round": round,
        "lines": staff_view.supply_lines(round, round.totals),
        "has_next": published_rounds(auction).filter(number=number + 1).exists(),
    }
    if selectors.sees_each_bidder(actor, auction):
        context["detail"] = staff_view.round_detail(auction, round, round.totals, list(round.results.all()))
    return render(request, "bidding/round.html", context)


@allow(*OVERSEERS)
def result(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    if not selectors.sees_awards(actor, auction):
        raise Http404
    rounds = staff_view.round_totals(auction)
    totals, result = rounds[-1].round.totals, Result(auction)
    context = {
        "auction": auction,
        "result": result,
        "awards": result.at_close.awards,
        "awarded": result.standing.tranches,
        "winners": len(result.standing.won),
        "paid": _prices_paid(result.standing.awards),
        "paid_heading": pages_of(auction.mechanism).paid_heading,
        "unfilled": sum(totals.unfilled.values()),
        "products": [
            (
                p,
                totals.next_board.targets[p.code],
                totals.unfilled[p.code],
                totals.reservation_met.get(p.code),
            )
            for p in auction.products.all()
        ],
        "rounds": rounds[::-1],
        "each": selectors.sees_each_bidder(actor, auction),
    }
    return render(request, "bidding/result.html", context)


def _prices_paid(awards: list[Award]) -> dict[UUID, str]:
    """By product: its one price, or the span of its sealed offers."""
    prices = defaultdict(set)
    for award in awards:
        prices[award.product_id].add(award.price)
    return {key: " to ".join(map(money, sorted({min(paid), max(paid)}))) for key, paid in prices.items()}


@allow(Role.MANAGER, Role.REGULATOR)
def record(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    if not selectors.sees_record(actor, auction):
        raise Http404
    return download(json.dumps(named_record(auction), indent=1).encode(), f"{auction} record", "json")


@allow(Role.MANAGER, Role.REGULATOR)
def auction_log(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    if not selectors.sees_each_bidder(actor, auction):
        raise Http404
    return log_page(
        request,
        actor.tenant,
        auction.chain,
        name=auction.name,
        bidders=dict(selectors.named_bidders(auction).values_list("code", "company__name")),
        veil=partial(staff_view.shown_entries, auction),
        worded=auction.worded,
        has_rounds=auction.has_clock,
        auction=auction,
    )
