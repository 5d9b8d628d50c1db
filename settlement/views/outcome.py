"""After the close: the decision, the release and each bidder's notice."""

from typing import Any
from uuid import UUID

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render

from auctions.models import Auction
from auctions.pages import auction_form
from auctions.selectors import own_bidder, results_are_told
from settlement import decision
from settlement.forms import OrderForm
from settlement.selectors import agreements_for, openings_of, reviewed_auction
from tenants import uploads
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import OVERSEERS, SUPPLIERS, Role
from tenants.pages import bound, pdf_download


def _context(actor: Actor, auction: Auction) -> dict[str, Any]:
    review = auction.review
    context = {
        "tenant": actor.tenant,
        "auction": auction,
        "review": review,
        "told": results_are_told(auction),
        "decision": review.decided_at and decision.decision_in_words(review),
        "agreements": agreements_for(actor).filter(auction=auction),
    }
    if actor.company:
        awards = (
            own_bidder(actor, auction.pk).awards.select_related("product").order_by("product__code", "price")
        )
        return context | {"company": actor.company, "awards": awards}
    return context | {"openings": openings_of(actor).filter(product__auction=auction)}


@allow(*SUPPLIERS, *OVERSEERS)
def outcome(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    return render(request, "settlement/outcome.html", _context(actor, reviewed_auction(actor, auction_id)))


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
        intro=f"Times are in {actor.tenant.zone_in_words}. You check it before anyone is told.",
        submit="Record the order",
        back="outcome",
        done="The order is recorded.",
    )


@allow(*OVERSEERS)
def order_document(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponseBase:
    if document := reviewed_auction(actor, auction_id).review.order_document:
        return uploads.serve(document)
    raise Http404


@allow(Role.MANAGER)
def release(request: HttpRequest, actor: Actor, auction_id: UUID, names: bool) -> HttpResponse:
    auction = reviewed_auction(actor, auction_id)
    what = (
        "the winners' names and tranches, with the prices"
        if names
        else "each accepted product's price and tranches, and the report's public edition"
    )
    return auction_form(
        request,
        auction,
        bound(request, forms.Form),
        lambda _: decision.release(actor, auction, names=names),
        title="Release the winners' names" if names else "Release the prices",
        intro=f"Do this only when the commission allows it. The information site will show {what}.",
        submit="Release",
        back="outcome",
        done="Released.",
    )
