"""The auction schedule as a chart: for anyone once it is published, and as a preview before."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from infosite.ladder import public_ladders
from settlement.schedule.selectors import is_published
from settlement.supply.drawing import Drawing
from tenants.access import allow, public
from tenants.actors import Actor
from tenants.models import BUYERS, Tenant


@public
def show(request: HttpRequest, tenant: Tenant) -> HttpResponse:
    if not is_published(tenant):
        raise Http404
    return _page(request, tenant)


@allow(*BUYERS)
def preview(request: HttpRequest, actor: Actor) -> HttpResponse:
    return _page(request, actor.tenant)


def _page(request: HttpRequest, tenant: Tenant) -> HttpResponse:
    today = timezone.localdate()
    ladders = public_ladders(tenant, request.GET.get("from", ""), today)
    context = {
        "drawings": [Drawing(ladder, today) for ladder in ladders],
        "window": ladders[0].window if ladders else None,
        "is_published": is_published(tenant),
    }
    return render(request, "infosite/ladder.html", context)
