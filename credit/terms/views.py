from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from credit.selectors import todays_book
from credit.terms import setting
from credit.terms.forms import ProductTermsForm, TermsForm
from credit.valuation.positions import closed_on, hedged_percent
from credit.valuation.unsecured import bands_of
from formats.values.text import day
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import CREDIT_READERS, CREDIT_STAFF
from tenants.pages.actions import bound, form_page


@allow(*CREDIT_READERS)
def terms(request: HttpRequest, actor: Actor) -> HttpResponse:
    book = todays_book(actor)
    products = [
        {
            "product": product,
            "hedged": hedged_percent(product),
            "location": book.terms.location_of(product),
            "source": book.valuer.initial_prices(product)[1],
            "gaps": book.valuer.gaps_of(product),
            "independent": book.valuer.independent_per_tranche(product),
        }
        for product in book.products
        if book.terms
    ]
    context = {"terms": book.terms, "bands": book.terms and bands_of(book.terms), "products": products}
    return render(request, "credit/terms.html", context)


@allow(*CREDIT_STAFF)
def edit(request: HttpRequest, actor: Actor) -> HttpResponse:
    form = bound(request, TermsForm, tenant=actor.tenant)
    return form_page(
        request,
        form,
        lambda _: setting.set_terms(actor, form.values(), form.bands),
        title="Margin terms",
        intro="Enter the terms of your own supplier agreement. They apply to every supplier in this program.",
        submit="Save the terms",
        back=actor.url("margin-terms"),
        done="The margin terms have been saved.",
        template="credit/edit_terms.html",
        repeatable=True,
    )


@allow(*CREDIT_STAFF)
def product_terms(request: HttpRequest, actor: Actor, product_id: UUID) -> HttpResponse:
    book = todays_book(actor)
    if not book.terms or not (
        product := next((each for each in book.products if each.pk == product_id), None)
    ):
        raise Http404
    return form_page(
        request,
        bound(request, ProductTermsForm, product=product),
        lambda data: setting.set_product_terms(
            actor, product, initial=data["initial_prices"], schedule=data["schedule"]
        ),
        title=f"Margin terms of {product}",
        intro=f"{product.description}. A month with no initial prices here takes them from the "
        f"{book.terms.location_of(product)} curve of {day(closed_on(product, actor.tenant))}, the day that "
        f"“{product.auction}” closed.",
        submit="Save the product's terms",
        back=actor.url("margin-terms"),
        done="The product's terms have been saved.",
        repeatable=True,
    )
