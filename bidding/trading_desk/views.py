"""The Trading desk page, and its three forms."""

from typing import Any
from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from auctions.pages import auction_form, by_product
from auctions.selectors import own_bidder
from bidding.trading_desk import changes
from bidding.trading_desk.forms import CostsForm, LimitsForm, SettersForm
from bidding.trading_desk.history import limit_changes
from bidding.website.bidder_view import BidderView
from bidding.website.screen.own_figures import own_figures
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import SUPPLIERS
from tenants.pages.actions import bound


def _view(actor: Actor, auction_id: UUID, *, is_allowed: bool = True) -> BidderView:
    if not is_allowed:
        raise Http404
    return BidderView(own_bidder(actor, auction_id))


@allow(*SUPPLIERS)
def show(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    view = _view(actor, auction_id)
    own, is_open = own_figures(actor, view), not view.auction.ended_at
    context: dict[str, Any] = {
        "auction": view.auction,
        "products": view.products,
        "own": own,
        "setters": changes.setters_of(actor.own_company),
        "sets_limits": is_open and changes.may_set_limits(actor),
        "sets_costs": is_open and changes.may_set_costs(actor),
        "changes": limit_changes(list(changes.sheets_of(view.bidder)), view.products),
    }
    if view.board and view.confirmed and not view.status.round.has_ended:  # type: ignore[union-attr]
        context["breach"] = own.limits.breach(view.board, view.position, view.confirmed.bid)
    return render(request, "bidding/trading_desk.html", context)


@allow(*SUPPLIERS)
def edit_limits(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    view = _view(actor, auction_id, is_allowed=changes.may_set_limits(actor))
    limits = own_figures(actor, view).limits
    initial = {"most_mw": limits.most_mw}
    return auction_form(
        request,
        view.auction,
        bound(request, LimitsForm, products=view.products, prices=limits.lowest_prices, initial=initial),
        lambda data: changes.set_limits(
            actor, view.bidder, lowest_prices=by_product(data, "price"), most_mw=data["most_mw"]
        ),
        title="Change your trading limits",
        intro="Prices are in $/MWh. Leave a box blank for no limit. Only your company sees these figures.",
        submit="Save the limits",
        back="trading-desk",
        done="Your trading limits have been saved.",
        repeatable=True,
    )


@allow(*SUPPLIERS)
def edit_costs(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    view = _view(actor, auction_id, is_allowed=changes.may_set_costs(actor))
    return auction_form(
        request,
        view.auction,
        bound(request, CostsForm, products=view.products, prices=own_figures(actor, view).costs),
        lambda data: changes.set_costs(actor, view.bidder, by_product(data, "price")),
        title="Change your costs",
        intro="The bid screen shows each cost, in $/MWh, with your margin over it. Costs never block a bid. "
        "Only your company sees them.",
        submit="Save the costs",
        back="trading-desk",
        done="Your costs have been saved.",
        repeatable=True,
    )


@allow(*SUPPLIERS)
def edit_setters(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    view, company = _view(actor, auction_id, is_allowed=changes.may_set_limits(actor)), actor.own_company
    return auction_form(
        request,
        view.auction,
        bound(request, SettersForm, company=company, initial={"people": changes.setters_of(company)}),
        lambda data: changes.choose_setters(actor, list(data["people"])),
        title="Choose who may change your trading limits",
        intro="This choice applies to all of this program's auctions, and only the people you select can "
        "change it. A person with view-only access, such as a risk officer, can be selected.",
        submit="Save the choice",
        back="trading-desk",
        done="Your choice has been saved.",
        repeatable=True,
    )
