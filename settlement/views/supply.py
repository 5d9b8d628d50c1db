"""The supply plan, open positions, and a supplier's own positions and offers."""

from typing import Any
from uuid import UUID

from django import forms as django_forms
from django.db.models import Min
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from auctions.forms import AuctionForm
from auctions.models import Auction
from auctions.selectors import auctions_for, real_auction_for
from formats.text import count, moment, money, percent, plain
from settlement import checking, coverage, forms, offers, openings, rebids, states
from settlement.models import Opening
from settlement.plan import Band, bands_of
from settlement.selectors import agreements_for, openings_of, own_offers
from tenants.access import allow
from tenants.actors import Actor
from tenants.fields import ReasonForm
from tenants.models import OVERSEERS, SUPPLIERS, Role
from tenants.now import now
from tenants.pages import bound, form_page, sheet_download
from tenants.slips.checking import checking_page


@allow(*SUPPLIERS, *OVERSEERS)
def supply(request: HttpRequest, actor: Actor) -> HttpResponse:
    bands = bands_of(actor.tenant, actor.company)
    if "month" in request.GET:
        return _one_month(request, bands)
    context: dict[str, Any] = {"picture": coverage.picture_of(bands, timezone.localdate())}
    if actor.company:
        context |= {
            "agreements": agreements_for(actor, withdrawn=True),
            "offers": own_offers(actor),
            "now": now(),
        }
        return render(request, "settlement/own_supply.html", context)
    listed = [opening for opening in openings_of(actor) if not opening.is_handed_on]
    listed.sort(key=lambda opening: not opening.is_open)
    context |= {"openings": listed, "open_tranches": sum(each.remaining for each in listed if each.is_open)}
    return render(request, "settlement/supply.html", context)


def _one_month(request: HttpRequest, bands: list[Band]) -> HttpResponse:
    detail = coverage.detail_of(bands, request.GET)
    if detail is None:
        raise Http404
    return render(request, "settlement/supply_month.html", {"detail": detail})


@allow(*SUPPLIERS, *OVERSEERS)
def supply_file(request: HttpRequest, actor: Actor, extension: str) -> HttpResponse:
    sheet = coverage.sheet_of(bands_of(actor.tenant, actor.company), with_uncovered=not actor.company)
    return sheet_download(sheet, "supply", extension)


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
    announced = " That auction is announced, so its suppliers and the public are told at once."
    return form_page(
        request,
        bound(request, django_forms.Form),
        lambda _: rebids.into_auction(actor, found, auction),
        title=f"Add {count(found.remaining, 'tranche')} of {found.product} to {auction}",
        intro=why_not
        or f"{follows} They stay in it unless it is cancelled.{announced if auction.announced_at else ''}",
        submit="Add the tranches",
        back=actor.url("opening", found.pk),
        done="The tranches are in that auction.",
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
        title="A supplemental auction",
        intro="It gets the same rules, and these tranches as its product.",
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
            bound(request, forms.OfferHourForm),
            lambda data: offers.send_offers(actor, found, **data),
            title=f"Ask past bidders for their best offers for {found.product}",
            submit="Send the offers",
            back=back,
        )
    return form_page(
        request,
        bound(request, forms.OfferPriceForm),
        lambda data: offers.send_offers(actor, found, **data),
        title=f"Offer {count(found.remaining, 'tranche')} of {found.product} to current suppliers",
        intro=f"The rules set {money(offers.set_price(found))}/MWh: the lowest of the clearing, starting and "
        "reservation prices. Every supplier is offered the same price, which cannot change once sent. What "
        "one takes is binding.",
        submit="Send the offers",
        back=back,
    )


@allow(Role.MANAGER)
def take_best(request: HttpRequest, actor: Actor, opening_id: UUID) -> HttpResponse:
    found = _opening(actor, opening_id)
    return form_page(
        request,
        bound(request, forms.HighestPriceForm),
        lambda data: offers.take_best_offers(actor, found, **data),
        title="Take the best offers",
        intro="The cheapest are taken first, up to this price.",
        submit="Take them",
        back=actor.url("opening", found.pk),
    )


@allow(Role.MANAGER)
def pass_over(request: HttpRequest, actor: Actor, opening_id: UUID, step: str) -> HttpResponse:
    found = _opening(actor, opening_id)
    return form_page(
        request,
        bound(request, ReasonForm),
        lambda data: openings.pass_over(actor, found, step, data["reason"]),
        title="Go on to the next step",
        intro="The tranches cannot come back to this one.",
        submit="Go on",
        back=actor.url("opening", found.pk),
    )


@allow(Role.BIDDER)
def answer_offer(request: HttpRequest, actor: Actor, offer_id: UUID) -> HttpResponse:
    offer = get_object_or_404(own_offers(actor), pk=offer_id)
    names_price = offer.step == offers.BEST
    terms = ". If the offers are taken after that start, you deliver from the next day"
    if not names_price and offer.price is not None:
        terms = f", at {money(offer.price)}/MWh"
    product = offer.opening.product
    size = f", about {plain(product.tranche_mw)} MW" if product.tranche_mw else ""
    assert offer.due_at
    return checking_page(
        request,
        actor,
        lambda data: checking.offer_answer(offer, data),
        lambda data: offers.answer(actor, offer, **data),
        form=bound(request, forms.OfferAnswerForm, names_price=names_price),
        title="Tranches on offer",
        intro=f"Up to {count(offer.most, 'tranche')} of {offer.description}{terms}. A tranche is "
        f"{percent(product.tranche_share)} of that load{size}. "
        f"Answer by {moment(offer.due_at, actor.tenant.zone)}.",
        submit="Send my answer",
        back=actor.url("supply"),
        done="Your answer is recorded.",
    )
