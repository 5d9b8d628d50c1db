"""After the close: the decision, the release and each bidder's notice."""

from collections.abc import Iterator
from copy import copy
from typing import Any
from uuid import UUID

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render

from auctions.models import Auction
from auctions.pages import auction_form
from auctions.selectors import own_bidder, results_are_told
from bidding.rounds.awards import Result, Tally, named_awards, standing_awards
from formats.values.text import listed
from settlement.commission import decision
from settlement.commission.forms import OrderForm
from settlement.commission.publication import is_outdated, public_version_in_words, published_awards
from settlement.models import Review
from settlement.selectors import agreements_for, openings_of, reviewed_auction
from tenants.access import allow
from tenants.actors import Actor
from tenants.files import uploads
from tenants.models import OVERSEERS, SUPPLIERS, Role
from tenants.now import now
from tenants.pages.actions import bound
from tenants.pages.downloads import pdf_download


def _context(actor: Actor, auction: Auction, *, with_withdrawn: bool = False) -> dict[str, Any]:
    review = auction.review
    context = {
        "tenant": actor.tenant,
        "auction": auction,
        "review": review,
        "told": results_are_told(auction),
        "decision": review.decided_at and decision.decision_in_words(review),
        "agreements": agreements_for(actor, withdrawn=with_withdrawn).filter(auction=auction),
    }
    if actor.company:
        awards = named_awards(auction).filter(bidder=own_bidder(actor, auction.pk))
        standing = Tally(standing_awards(auction).filter(bidder__company=actor.company))
        return context | {"company": actor.company, "awards": awards, "standing": standing}
    return context | {
        "openings": openings_of(actor).filter(product__auction=auction),
        "public_version": public_version_in_words(review),
        "is_outdated": is_outdated(review),
    }


@allow(*SUPPLIERS, *OVERSEERS)
def outcome(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    context = _context(actor, reviewed_auction(actor, auction_id), with_withdrawn=True)
    return render(request, "settlement/outcome.html", context)


@allow(*SUPPLIERS)
def result_notice(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = reviewed_auction(actor, auction_id)
    if not results_are_told(auction):
        raise Http404
    context = _context(actor, auction) | {"title": "Notice of your result"}
    return pdf_download("settlement/result_notice_pdf.html", context, f"{auction} result notice")


@allow(Role.MANAGER)
def record_order(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = reviewed_auction(actor, auction_id)

    def save(data: dict[str, Any]) -> None:
        document = data["file"] and uploads.store_document(actor, data["file"])
        decision.record_order(
            actor,
            auction,
            order=data["order"],
            rejected=data["rejected"],
            document=document,
            filed_at=data["filed_at"],
        )

    return auction_form(
        request,
        auction,
        bound(request, OrderForm, auction=auction),
        save,
        title="Record the commission's order",
        intro=f"Times are in {actor.tenant.zone_in_words}. You review the order before anyone is notified.",
        submit="Record the order",
        back="outcome",
        done="The order is recorded.",
    )


@allow(*OVERSEERS)
def order_document(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponseBase:
    if document := reviewed_auction(actor, auction_id).review.order_document:
        return uploads.serve(document)
    raise Http404


def _release_terms(review: Review, *, names: bool) -> Iterator[str]:
    auction = review.auction
    what = "price, tranches and winners" if names else "price and tranches"
    yield (
        "Do this only when the commission allows it. The Information Website will show each accepted "
        f"product's {what}."
    )
    if auction.rejected:
        yield f"It will show {listed(auction.rejected)} as rejected, with no price."
    standing = Tally(standing_awards(auction))
    if review.prices_released_at and published_awards(review).tranches != standing.tranches:
        yield (
            "A sanction has voided an award since the prices were released. The figures will change to leave "
            "it out, so readers can calculate its size."
        )
    elif Result(auction).voided.tranches:
        yield "Voided awards are left out."
    # The public version is judged against the figures as they will be once this release is made.
    after = copy(review)
    after.prices_released_at = after.names_released_at = now()
    yield public_version_in_words(after)


@allow(Role.MANAGER)
def release(request: HttpRequest, actor: Actor, auction_id: UUID, names: bool) -> HttpResponse:
    auction = reviewed_auction(actor, auction_id)
    return auction_form(
        request,
        auction,
        bound(request, forms.Form),
        lambda _: decision.release(actor, auction, names=names),
        title="Release the winners' names" if names else "Release the prices",
        intro=" ".join(_release_terms(auction.review, names=names)),
        submit="Release the names" if names else "Release the prices",
        back="outcome",
        done="The results are released on the Information Website.",
    )
