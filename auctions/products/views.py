"""The manager's forms for products and their starting prices."""

from uuid import UUID

from django import forms
from django.forms.models import model_to_dict
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from auctions import selectors
from auctions.pages import auction_form, by_product
from auctions.products import editing
from auctions.products.forms import BenchmarkPricesForm, ListedProductForm, StartingPricesForm
from auctions.selectors import auction_for
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import EVERYONE, Role
from tenants.pages.actions import bound
from tenants.pages.downloads import pdf_download


@allow(Role.MANAGER)
def product(
    request: HttpRequest, actor: Actor, auction_id: UUID, product_id: UUID | None = None
) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    found = get_object_or_404(auction.products, pk=product_id) if product_id else None
    return auction_form(
        request,
        auction,
        bound(
            request,
            ListedProductForm,
            tenant=actor.tenant,
            has_clock=auction.has_clock,
            initial=model_to_dict(found) if found else {},
        ),
        lambda data: editing.save_product(actor, auction, data, product=found),
        title=f"Edit {found}" if found else "Add a product",
        submit="Save product",
        done="Product saved.",
        template="auctions/product_form.html",
    )


@allow(Role.MANAGER)
def remove_product(request: HttpRequest, actor: Actor, auction_id: UUID, product_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    found = get_object_or_404(auction.products, pk=product_id)
    return auction_form(
        request,
        auction,
        bound(request, forms.Form),
        lambda _: editing.remove_product(actor, found),
        title=f"Remove {found}",
        intro=found.description,
        submit="Remove product",
        done="Product removed.",
    )


@allow(Role.MANAGER)
def starting_prices(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = selectors.clock_auction_for(actor, auction_id)
    return auction_form(
        request,
        auction,
        bound(request, StartingPricesForm, auction=auction),
        lambda data: editing.announce_prices(actor, auction, by_product(data, "price")),
        title="Announce the starting prices",
        intro="Every Registered Bidder will receive a notice with these prices.",
        submit="Announce prices",
        done="Starting prices announced.",
    )


@allow(Role.MANAGER)
def benchmark_prices(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    if auction.has_clock or not auction.rules.reservation_prices:
        raise Http404
    return auction_form(
        request,
        auction,
        bound(request, BenchmarkPricesForm, auction=auction),
        lambda data: editing.set_reservation_prices(actor, auction, by_product(data, "price")),
        title="Benchmark prices",
        intro="An offer above its product's benchmark price cannot win. Bidders never see these prices. The "
        "audit log keeps every version, and starting the RFP commits the last one before the bid window "
        "opens.",
        submit="Save benchmark prices",
        done="Benchmark prices saved.",
    )


@allow(*EVERYONE)
def prices_notice(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    if not (auction.prices_announced_at and selectors.sees_starting_prices(actor, auction)):
        raise Http404
    context = {"tenant": actor.tenant, "auction": auction, "title": "Notice of starting prices"}
    return pdf_download("auctions/prices_pdf.html", context, f"{auction} starting prices")
