"""The supply plan, open positions, and a supplier's own positions and offers."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.db.models import Case, Max, Min, Q, When
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from settlement.costs.blended import average_price, blended_costs
from settlement.schedule.dates import read_day_or_month
from settlement.schedule.selectors import entries_of, real_products
from settlement.selectors import agreements_for, openings_of, own_offers
from settlement.supply import coverage
from settlement.supply.drawing import Drawing
from settlement.supply.ladder import Ladder, ladders_of
from settlement.supply.plan import bands_of, decided_products
from settlement.supply.rungs import extents_of, rungs_of
from settlement.supply.window import around, window_for
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import OVERSEERS, SUPPLIERS, Tenant
from tenants.now import now
from tenants.pages.downloads import sheet_download
from tenants.pages.paging import page_of

_AGREEMENTS_A_PAGE = 16


@allow(*SUPPLIERS, *OVERSEERS)
def supply(request: HttpRequest, actor: Actor) -> HttpResponse:
    if "month" in request.GET:
        return _one_month(request, actor)
    today = timezone.localdate()
    if actor.company:
        return _own_supply(request, actor, today)
    context = _overview(actor.tenant, request.GET.dict(), today)
    since = min(today, context["window"].first_day) if context else today
    listed = [each for each in openings_of(actor).filter(last_day__gte=since) if not each.is_handed_on]
    listed.sort(key=lambda opening: not opening.is_open)
    context |= {"openings": listed, "open_tranches": sum(each.remaining for each in listed if each.is_open)}
    return render(request, "settlement/supply.html", context)


def _overview(tenant: Tenant, query: Mapping[str, str], today: date) -> dict[str, Any]:
    """One class's ladder, and the other classes' gaps and overlaps. Empty if there is nothing to show."""
    if not (extents := extents_of(real_products(tenant), entries_of(tenant))):
        return {}
    first_day = min(each.first_day for each in extents.values())
    window = window_for(
        query.get("from", ""), today, first_day, max(each.last_day for each in extents.values())
    )
    bands = bands_of(tenant, between=window.days)
    filled = ladders_of(rungs_of(tenant, bands, window, today), window)
    ladders = {
        key: filled.get(key) or Ladder(e.utility, e.customer_class, window) for key, e in extents.items()
    }
    asked = query.get("utility", "").casefold(), query.get("class", "").casefold()
    shown = asked if asked in ladders else next(iter(filled or ladders))
    findings = {key: ladder.findings(today, extents[key].last_day) for key, ladder in ladders.items()}
    costs = blended_costs(tenant, window.months, [shown])[shown]
    return {
        "window": window,
        "ladders": list(ladders.values()),
        "drawing": Drawing(ladders[shown], today),
        "load_query": ladders[shown].query,
        "last_delivery": extents[shown].last_day,
        "findings": findings.pop(shown),
        "other_findings": [(ladders[key], found) for key, found in findings.items() if found],
        "months": list(zip(ladders[shown].months, costs, strict=True)),
        "yearly_costs": [average_price(costs[start : start + 12]) for start in range(0, len(costs), 12)],
        "picture": coverage.picture_of(bands, today, window.days),
    }


def _own_supply(request: HttpRequest, actor: Actor, today: date) -> HttpResponse:
    agreements = agreements_for(actor, withdrawn=True).prefetch_related("positions__product")
    # One that awaits a signature comes first, even if it fills an old auction's open position.
    is_settled = Q(signed_at__isnull=False) | Q(failed_at__isnull=False) | Q(withdrawn_at__isnull=False)
    newest_first = agreements.order_by(
        Case(When(is_settled, then=1), default=0), "-auction__date", "utility__name", "pk"
    )
    context: dict[str, Any] = {
        "agreements": page_of(request, newest_first, _AGREEMENTS_A_PAGE),
        "offers": own_offers(actor),
        "now": now(),
    }
    served = decided_products(actor.tenant, actor.company).aggregate(
        first=Min("first_day"), last=Max("last_day")
    )
    if served["first"]:
        window = window_for(request.GET.get("from", ""), today, served["first"], served["last"])
        bands = bands_of(actor.tenant, actor.company, between=window.days)
        context |= {"window": window, "picture": coverage.picture_of(bands, today, window.days)}
    return render(request, "settlement/own_supply.html", context)


def _one_month(request: HttpRequest, actor: Actor) -> HttpResponse:
    if (asked := read_day_or_month(request.GET["month"])) is None:
        raise Http404
    detail = coverage.detail_of(bands_of(actor.tenant, actor.company, between=around(asked[0])), request.GET)
    if detail is None:
        raise Http404
    key = detail.band.products[0].load_key
    cost = None if actor.company else blended_costs(actor.tenant, [detail.plan.month], [key])[key][0]
    return render(request, "settlement/supply_month.html", {"detail": detail, "cost": cost})


@allow(*SUPPLIERS, *OVERSEERS)
def supply_file(request: HttpRequest, actor: Actor, extension: str) -> HttpResponse:
    sheet = coverage.sheet_of(bands_of(actor.tenant, actor.company), with_uncovered=not actor.company)
    return sheet_download(sheet, "supply", extension)
