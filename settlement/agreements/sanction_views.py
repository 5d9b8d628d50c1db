"""Sanctions on Registered Bidders, during the auction and after it."""

from uuid import UUID

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from auctions.pages import auction_form
from auctions.selectors import auction_for, named_bidders, real_auction_for, sees_awards, sees_bidding
from qualification.registration import sanctions
from qualification.registration.forms import SanctionForm
from qualification.selectors import barred_companies, voided_companies
from settlement.agreements.sanction_corrections import withdraw_sanction
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import BUYERS, OVERSEERS
from tenants.pages.actions import bound


@allow(*OVERSEERS)
def overview(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = real_auction_for(actor, auction_id)
    if not sees_bidding(actor, auction):
        return render(request, "settlement/sanctions.html", {"auction": auction, "is_withheld": True})
    barred, voided = set(barred_companies(auction)), voided_companies(auction)
    winners = set(auction.bidders.filter(tranches_won__gt=0)) if sees_awards(actor, auction) else set()
    context = {
        "auction": auction,
        "may_act": actor.has(*BUYERS) and not actor.is_limited,
        "bidders": [
            {
                "bidder": bidder,
                "barred": bidder.company in barred,
                "voided": bidder.company_id in voided,
                "has_awards": bidder in winners,
            }
            for bidder in named_bidders(auction)
        ],
        "sanctions": auction.sanctions.select_related("company"),
    }
    return render(request, "settlement/sanctions.html", context)


@allow(*BUYERS, joint=True)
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
        done=f"The sanction on {bidder} has been imposed.",
    )


@allow(*BUYERS, joint=True)
def withdraw(request: HttpRequest, actor: Actor, auction_id: UUID, sanction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    found = get_object_or_404(auction.sanctions, pk=sanction_id)
    return auction_form(
        request,
        auction,
        bound(request, forms.Form),
        lambda _: withdraw_sanction(actor, found),
        title=f"Correct the sanction on {found.company}",
        intro=f"{found.get_kind_display()}. Withdraw this sanction if it should not have been imposed. "
        "You will review the effects before anything changes.",
        submit="Withdraw the sanction",
        back="sanctions" if auction.started_at else "applications",
        done="The sanction has been withdrawn.",
    )
