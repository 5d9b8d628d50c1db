"""Final capacity prices, and each class's daily obligations."""

from datetime import date
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from formats.values.text import count, money
from settlement.invoicing.capacity import entering, forms, sheets
from settlement.invoicing.capacity.true_up import final_prices, months_on_proxy, obligations
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import SETTLEMENT_STAFF
from tenants.pages.actions import bound, form_page
from tenants.pages.downloads import sheet_download
from tenants.safeguards.magnitudes import span


@allow(*SETTLEMENT_STAFF)
def index(request: HttpRequest, actor: Actor) -> HttpResponse:
    on_proxy, prices, known = (
        months_on_proxy(actor.tenant),
        final_prices(actor.tenant),
        obligations(actor.tenant),
    )
    zones = []
    for key in sorted({each.price_key for each in on_proxy}, key=lambda key: key[::-1]):
        bought = [each for each in on_proxy if each.price_key == key]
        proxy = span({each.proxy for each in bought}, money)
        zones.append((key[1], bought[0].product.utility, proxy, prices[key].price if key in prices else None))
    months = []
    for month in sorted(
        {each.month for each in on_proxy if each.month <= timezone.localdate()}, reverse=True
    ):
        needed = {each.obligation_key for each in on_proxy if each.month == month}
        months.append((month, len(needed & known.keys()), len(needed)))
    return render(request, "settlement/capacity.html", {"zones": zones, "months": months})


@allow(*SETTLEMENT_STAFF)
def prices(request: HttpRequest, actor: Actor) -> HttpResponse:
    form = bound(request, forms.FinalPricesForm, tenant=actor.tenant)
    if not form.fields:
        raise Http404
    return form_page(
        request,
        form,
        lambda _: entering.set_final_prices(actor, form.prices()),
        title="Final capacity prices",
        intro="Leave a price blank if it is not yet known. The true-up is added to draft invoices, and "
        "each month already invoiced gets a secondary draft. No invoice is issued automatically.",
        submit="Save the prices",
        back=actor.url("capacity"),
        done="The final capacity prices have been saved.",
        repeatable=True,
    )


@allow(*SETTLEMENT_STAFF)
def month(request: HttpRequest, actor: Actor, month: date) -> HttpResponse:
    form = bound(request, forms.ObligationsForm, tenant=actor.tenant, month=month)
    if not form.fields:
        raise Http404
    return form_page(
        request,
        form,
        lambda _: entering.set_obligations(actor, form.figures()),
        title=f"Capacity obligations for {month:%B %Y}",
        intro="Enter the obligation of the entire class: one value that applies to every day, or all "
        f"{len(sheets.days_of(month))} daily values pasted from a spreadsheet.",
        submit="Save the obligations",
        back=actor.url("month", month),
        done="The capacity obligations have been saved.",
        repeatable=True,
    )


@allow(*SETTLEMENT_STAFF)
def upload(request: HttpRequest, actor: Actor) -> HttpResponse:
    def save(data: dict[str, Any]) -> None:
        figures = sheets.read_obligations(actor.tenant, data["file"].read())
        changed = entering.set_obligations(actor, figures)
        read = count(len(figures), "month")
        messages.success(request, f"The file has {read} of class obligations ({changed} new or changed).")

    return form_page(
        request,
        bound(request, forms.SheetForm),
        save,
        title="Upload capacity obligations",
        submit="Upload the spreadsheet",
        back=actor.url("capacity"),
        template="settlement/capacity_sheet.html",
        repeatable=True,
    )


@allow(*SETTLEMENT_STAFF)
def sheet(request: HttpRequest, actor: Actor) -> HttpResponse:
    found = sheets.obligation_sheet(actor.tenant, timezone.localdate())
    return sheet_download(found, "capacity obligations", "xlsx")
