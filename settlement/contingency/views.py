"""Open positions, the manager's steps to fill them, and a supplier's answer to an offer."""

from uuid import UUID

from django import forms as django_forms
from django.db.models import Min
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from auctions.models import Auction
from auctions.selectors import auctions_for, real_auction_for
from auctions.setup.forms import AuctionForm
from formats.values.text import count, moment, money, percent, plain
from settlement import states
from settlement.contingency import offers, openings, rebids
from settlement.contingency.checking import offer_answer
from settlement.contingency.forms import (
    EnteredPriceForm,
    HighestPriceForm,
    OfferAnswerForm,
    OfferHourForm,
    OfferPriceForm,
)
from settlement.models import Opening
from settlement.selectors import openings_of, own_offers
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import OVERSEERS, Role
from tenants.now import now
from tenants.pages.actions import bound, form_page
from tenants.pages.checking import checking_page
from tenants.pages.fields import ReasonForm


def _opening(actor: Actor, opening_id: UUID) -> Opening:
    return get_object_or_404(openings_of(actor), pk=opening_id)


def _fit(opening: Opening, auction: Auction) -> tuple[str, str]:
    """Why the tranches cannot join it; or, if they can, what would follow."""
    why_not = rebids.why_not(opening, auction)
    return why_not, "" if why_not else " ".join(rebids.consequences(opening, auction))


@allow(*OVERSEERS)
def opening(request: HttpRequest, actor: Actor, opening_id: UUID) -> HttpResponse:
    found = _opening(actor, opening_id)
    later = (
        auctions_for(actor).filter(status=Auction.Status.PREPARING, kind=Auction.Kind.REAL).order_by("date")
    )
    sealed = offers.are_sealed(found, now())
    context = {
        "opening": found,
        "source": found.product.auction,
        "path": [openings.STEP_NAMES[step] for step in found.path],
        "later": [(auction, *_fit(found, auction)) for auction in later],
        "too_late": found.step.endswith("-auction") and rebids.why_too_late(found),
        "offers": [
            (offer, states.of_offer(offer, now(), sealed=sealed))
            for offer in found.offers.exclude(step=offers.WITHDRAWN).select_related("company")
        ],
        "offers_out": found.offers.filter(step=found.step).exists(),
        "sealed": sealed,
        "now": now(),
        "price": offers.set_price(found),
        "offered_at": found.offers.filter(step=offers.IN_TURN).aggregate(at=Min("price"))["at"],
    }
    return render(request, "settlement/opening.html", context)


@allow(Role.MANAGER)
def rebid(request: HttpRequest, actor: Actor, opening_id: UUID, auction_id: UUID) -> HttpResponse:
    found, auction = _opening(actor, opening_id), real_auction_for(actor, auction_id)
    why_not, follows = _fit(found, auction)
    announced = " That auction has been announced, so its suppliers and the public are notified immediately."
    return form_page(
        request,
        bound(request, django_forms.Form),
        lambda _: rebids.into_auction(actor, found, auction),
        title=f"Add {count(found.remaining, 'tranche')} of {found.product} to {auction}",
        intro=why_not
        or (
            f"{follows} The tranches stay in that auction unless it is "
            f"canceled.{announced if auction.announced_at else ''}"
        ),
        submit="Add the tranches",
        back=actor.url("opening", found.pk),
        done=f"The tranches have been added to {auction}.",
    )


@allow(Role.MANAGER)
def supplemental(request: HttpRequest, actor: Actor, opening_id: UUID) -> HttpResponse:
    found = _opening(actor, opening_id)
    return form_page(
        request,
        bound(request, AuctionForm, initial={"name": f"{found.product.auction}, supplemental"[:120]}),
        lambda data: redirect(
            actor.url("auction", rebids.into_supplemental_auction(actor, found, **data).pk)
        ),
        title="Set up a supplemental auction",
        intro="The new auction uses the same rules, with these tranches as its only product.",
        submit="Create the auction",
        back=actor.url("opening", found.pk),
    )


@allow(Role.MANAGER)
def send_offers(request: HttpRequest, actor: Actor, opening_id: UUID) -> HttpResponse:
    found = _opening(actor, opening_id)
    back = actor.url("opening", found.pk)
    if found.step != offers.IN_TURN and "price" not in request.POST:
        return form_page(
            request,
            bound(request, OfferHourForm),
            lambda data: offers.send_offers(actor, found, **data),
            title=f"Ask past bidders for their best offers for {found.product}",
            submit="Send the offers",
            back=back,
        )
    basis = "the lowest of the clearing, starting and reservation prices"
    if found.product.auction.is_imported:
        basis = "the price of the contract that ended"
    price = offers.set_price(found)
    rule = "The awards are confidential, so you set the price."
    if price:
        rule = f"The rules set {money(price)}/MWh: {basis}."
    return form_page(
        request,
        bound(request, OfferPriceForm if price else EnteredPriceForm),
        lambda data: offers.send_offers(actor, found, **data),
        title=f"Offer {count(found.remaining, 'tranche')} of {found.product} to current suppliers",
        intro=f"{rule} "
        "Every supplier is offered the same price, which cannot change once sent. A "
        "supplier's acceptance is binding.",
        submit="Send the offers",
        back=back,
    )


@allow(Role.MANAGER)
def take_best(request: HttpRequest, actor: Actor, opening_id: UUID) -> HttpResponse:
    found = _opening(actor, opening_id)
    return form_page(
        request,
        bound(request, HighestPriceForm),
        lambda data: offers.take_best_offers(actor, found, **data),
        title="Accept the best offers",
        intro="Offers are accepted from the lowest price upward, up to the price that you enter.",
        submit="Accept the offers",
        back=actor.url("opening", found.pk),
    )


@allow(Role.MANAGER)
def pass_over(request: HttpRequest, actor: Actor, opening_id: UUID, step: str) -> HttpResponse:
    found = _opening(actor, opening_id)
    return form_page(
        request,
        bound(request, ReasonForm),
        lambda data: openings.pass_over(actor, found, step, data["reason"]),
        title="Skip to the next step",
        intro="The tranches cannot return to the current step afterward.",
        submit="Skip this step",
        back=actor.url("opening", found.pk),
    )


@allow(Role.BIDDER)
def answer_offer(request: HttpRequest, actor: Actor, offer_id: UUID) -> HttpResponse:
    offer = get_object_or_404(own_offers(actor), pk=offer_id)
    names_price = offer.step == offers.BEST
    terms = ". If your offer is accepted after that start date, delivery begins the day after acceptance"
    if not names_price and offer.price is not None:
        terms = f", at {money(offer.price)}/MWh"
    product = offer.opening.product
    size = f", about {plain(product.tranche_mw)} MW" if product.tranche_mw else ""
    assert offer.due_at
    return checking_page(
        request,
        actor,
        lambda data: offer_answer(offer, data),
        lambda data: offers.answer(actor, offer, **data),
        form=bound(request, OfferAnswerForm, names_price=names_price),
        title="Respond to an offer of tranches",
        intro=f"You may take up to {count(offer.most, 'tranche')} of {offer.description}{terms}. A "
        "tranche is "
        f"{percent(product.tranche_share)} of that load{size}. "
        f"Respond by {moment(offer.due_at, actor.tenant.zone)}.",
        submit="Submit my response",
        back=actor.url("supply"),
        done="Your response has been recorded.",
    )
