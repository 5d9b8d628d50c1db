"""The supply plan, open positions, and a supplier's own positions and offers."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from settlement.selectors import agreements_for, openings_of, own_offers
from settlement.supply import coverage
from settlement.supply.plan import Band, bands_of
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import OVERSEERS, SUPPLIERS
from tenants.now import now
from tenants.pages.downloads import sheet_download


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
