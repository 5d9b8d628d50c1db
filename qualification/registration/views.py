"""Sanctions on an applicant, and declaring an extraordinary event."""

from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from auctions.pages import auction_form, by_product
from auctions.selectors import auction_for, clock_auction_for
from qualification.registration import sanctions
from qualification.registration.extraordinary_event import declare_extraordinary_event
from qualification.registration.forms import ExtraordinaryEventForm, SanctionForm
from qualification.reviewing.forms import (
    RefusalForm,
)
from qualification.reviewing.views import application_form
from qualification.selectors import application_for
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import BUYERS, Role
from tenants.pages.actions import bound


@allow(*BUYERS, joint=True)
def sanction(request: HttpRequest, actor: Actor, auction_id: UUID, application_id: UUID) -> HttpResponse:
    application = application_for(actor, auction_for(actor, auction_id), application_id)
    return application_form(
        request,
        application,
        bound(request, SanctionForm, auction=application.auction),
        lambda data: sanctions.impose(actor, application.auction, application.company, **data),
        title="Sanction",
        intro=sanctions.consequences(application.auction),
        submit="Impose the sanction",
        done="Sanction imposed.",
    )


@allow(*BUYERS, joint=True)
def lift_sanction(request: HttpRequest, actor: Actor, auction_id: UUID, sanction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    found = get_object_or_404(auction.sanctions, pk=sanction_id)
    return auction_form(
        request,
        auction,
        bound(request, RefusalForm),
        lambda data: sanctions.lift(actor, found, data["reason"]),
        title=f"Lift the sanction on {found.company}",
        intro="A bidder that lost its registration must then be registered again, on the Bidders page."
        if auction.is_preparing
        else "Default bids that were entered while it was barred stand.",
        submit="Lift the sanction",
        back="sanctions" if auction.started_at else "applications",
        done="Sanction lifted.",
    )


@allow(Role.MANAGER)
def extraordinary_event(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = clock_auction_for(actor, auction_id)

    def save(data: dict[str, Any]) -> None:
        ranges = {code: (low, data[f"max_{code}"]) for code, low in by_product(data, "min").items()}
        declare_extraordinary_event(
            actor,
            auction,
            ranges=ranges,
            offers_due=data["offers_due"],
            reason=data["reason"],
            ask_utility=True,
        )

    waits = auction.rules.event_needs_utility

    return auction_form(
        request,
        auction,
        bound(request, ExtraordinaryEventForm, auction=auction),
        save,
        title="Extraordinary event",
        intro="This revises the starting-price ranges. Starting prices are cleared, and every bidder that "
        "made an indicative offer must make a new one and be registered again."
        + " Nothing changes until the utility agrees."
        * waits,
        submit="Send to the utility" if waits else "Revise the ranges",
        done="The starting-price ranges have been revised, and new indicative offers have been requested.",
    )
