"""The manager's forms for an auction, its products and its bidders."""

from collections.abc import Callable
from typing import Any
from uuid import UUID

from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from auctions import registration, selectors
from auctions.calendar.list_deadline import lists_are_withdrawn
from auctions.changes import changing
from auctions.pages import auction_form
from auctions.rulebooks.library import rulebook_of
from auctions.selectors import auction_for
from auctions.setup import creating
from auctions.setup.duplicates import twin_warnings
from auctions.setup.forms import AuctionForm, NewAuctionForm, PhraseForm, RegistrationForm
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import EVERYONE, Role
from tenants.pages.actions import bound, form_page
from tenants.pages.fields import ReasonForm
from tenants.safeguards.warnings import warn


@allow(Role.MANAGER)
def create(request: HttpRequest, actor: Actor) -> HttpResponse:
    @transaction.atomic
    def save(data: dict[str, Any]) -> HttpResponse:
        book = rulebook_of(actor.tenant, data.pop("rulebook"))
        auction = creating.create_auction(actor, rulebook_name=book.name, rules=book.rules, **data)
        with changing(actor, auction) as change:
            warn(change, twin_warnings(auction))
        return redirect(actor.url("auction", auction.pk))

    return form_page(
        request,
        bound(request, NewAuctionForm, tenant=actor.tenant),
        save,
        title="New auction",
        submit="Create auction",
        back=actor.url("home"),
    )


@allow(Role.MANAGER)
def edit(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    return auction_form(
        request,
        auction,
        bound(request, AuctionForm, initial={"name": auction.name, "date": auction.date}),
        lambda data: creating.rename(actor, auction, **data),
        title="Edit the auction's name and date",
        submit="Save name and date",
    )


@allow(Role.MANAGER)
def phrase(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    return auction_form(
        request,
        auction,
        bound(request, PhraseForm),
        lambda data: creating.set_phrase(actor, auction, data["phrase"]),
        title="The observer's phrase",
        intro="If the commission has an observer, first ask the observer to record this commitment, which "
        f"fixes the auction's secret random number: {auction.commitment}. Then enter a phrase that the "
        "observer chooses. The phrase is combined with the secret to seed every random draw, and can be "
        "entered only once.",
        submit="Enter phrase",
        done="Phrase entered.",
    )


@allow(*EVERYONE)
def bidders(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    listed = list(selectors.named_bidders(auction)) if selectors.sees_registered_list(actor, auction) else []
    context = {
        "auction": auction,
        "bidders": listed,
        "is_withdrawn": lists_are_withdrawn(auction),
        "is_kept_waiting": not selectors.sees_bidding(actor, auction),
        "each": selectors.sees_each_bidder(actor, auction),
        "total": None if actor.roles == {Role.HELP_DESK} else sum(bidder.eligibility for bidder in listed),
    }
    return render(request, "auctions/bidders.html", context)


@allow(Role.MANAGER)
def register(
    request: HttpRequest,
    actor: Actor,
    auction_id: UUID,
    form_class: type[RegistrationForm] = RegistrationForm,
    save: Callable[..., object] = registration.register_directly,
) -> HttpResponse:
    """Security belongs to the layer above, which routes this page with its own form and service."""
    auction = auction_for(actor, auction_id)
    return auction_form(
        request,
        auction,
        bound(request, form_class, auction=auction),
        lambda data: save(actor, auction, **data),
        title="Register a bidder",
        intro="Use this form for a bidder that was qualified outside Tickdown. To change a bidder's "
        "eligibility, register the bidder again.",
        submit="Register bidder",
        back="bidders",
        done="Bidder registered.",
    )


@allow(Role.MANAGER)
def unregister(request: HttpRequest, actor: Actor, auction_id: UUID, bidder_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    bidder = get_object_or_404(auction.bidders, pk=bidder_id)
    return auction_form(
        request,
        auction,
        bound(request, ReasonForm),
        lambda data: registration.unregister(actor, bidder, data["reason"]),
        title=f"Remove {bidder}",
        intro="The bidder will be notified and told your reason.",
        submit="Remove bidder",
        back="bidders",
        done="Bidder removed.",
    )
