"""Sanctions on Registered Bidders, during the auction and after it."""

from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from auctions.pages import auction_form
from auctions.selectors import named_bidders, real_auction_for, sees_awards
from qualification import sanctions
from qualification.forms import SanctionForm
from qualification.selectors import barred_companies, voided_companies
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import BUYERS, OVERSEERS
from tenants.pages import bound


@allow(*OVERSEERS)
def overview(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = real_auction_for(actor, auction_id)
    barred, voided = set(barred_companies(auction)), voided_companies(auction)
    winners = set(auction.bidders.filter(tranches_won__gt=0)) if sees_awards(actor, auction) else set()
    context = {
        "auction": auction,
        "may_act": actor.has(*BUYERS),
        "bidders": [
            {
                "bidder": bidder,
                "barred": bidder.company in barred,
                "voided": bidder.company_id in voided,
                "has_awards": bidder in winners,
            }
            for bidder in named_bidders(auction)
        ],
        "sanctions": [
            (sanction, sanctions.can_be_lifted(sanction))
            for sanction in auction.sanctions.select_related("company")
        ],
    }
    return render(request, "settlement/sanctions.html", context)


@allow(*BUYERS)
def impose(request: HttpRequest, actor: Actor, auction_id: UUID, bidder_id: UUID) -> HttpResponse:
    auction = real_auction_for(actor, auction_id)
    bidder = get_object_or_404(named_bidders(auction), pk=bidder_id)
    return auction_form(
        request,
        auction,
        bound(request, SanctionForm, auction=auction),
        lambda data: sanctions.impose(actor, auction, bidder.company, **data),
        title=f"Sanction {bidder}",
        intro=sanctions.consequences(auction),
        submit="Impose the sanction",
        back="sanctions",
        done="Sanction imposed.",
    )
