"""The data room as its readers see it."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import wraps
from typing import Any
from uuid import UUID

from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render

from formats.values.text import rounded
from infosite.data_room.exports import chart_groups, chart_of, data_file
from infosite.data_room.figures import month_of
from infosite.data_room.models import DataSet
from infosite.data_room.selectors import data_sets_for, may_edit, published_sets, revisions_of
from tenants.access import View, allow, guarded_by, public
from tenants.actors import Actor, actor_in
from tenants.models import MEMBERS, Person, Tenant
from tenants.pages.downloads import svg_image


def _for_its_audience(view: Callable[..., HttpResponse]) -> View:
    """A set that is not public is reached like any page behind the sign-in, whether or not it exists."""

    @allow(*MEMBERS, by_utility=True)
    def signed_in(request: HttpRequest, actor: Actor, data_set_id: UUID, **route: Any) -> HttpResponse:
        return view(request, get_object_or_404(data_sets_for(actor.tenant, actor), pk=data_set_id), **route)

    @public
    @wraps(view)
    def anyone(request: HttpRequest, tenant: Tenant, data_set_id: UUID, **route: Any) -> HttpResponseBase:
        if data_set := data_sets_for(tenant, None).filter(pk=data_set_id).first():
            return view(request, data_set, **route)
        return signed_in(request, tenant.slug, data_set_id=data_set_id, **route)

    return guarded_by("public, unless the data set is limited to Qualified Bidders")(anyone)


def _visitor(request: HttpRequest, tenant: Tenant) -> Actor | None:
    return actor_in(tenant.slug, request.user) if isinstance(request.user, Person) else None


@public
def data_room(request: HttpRequest, tenant: Tenant) -> HttpResponse:
    visitor = _visitor(request, tenant)
    sets = list(data_sets_for(tenant, visitor).defer("overview"))
    context = {
        "sets": sets,
        "withheld": published_sets(tenant).exclude(pk__in=[each.pk for each in sets]).count(),
        "may_edit": visitor and may_edit(visitor),
    }
    return render(request, "infosite/data_room/index.html", context)


def overview_context(data_set: DataSet, overview: dict[str, Any]) -> dict[str, Any]:
    """For the tables and charts that a data set shares with a draft."""

    def shown(cell: dict[str, Any] | None) -> dict[str, Any] | None:
        if cell is None:
            return None
        total, peak = Decimal(cell["total"]), Decimal(cell["peak"])
        figure = (
            rounded(total, 0)
            if data_set.is_hourly
            else min(total, rounded(total, 6), key=lambda n: len(str(n)))
        )
        return cell | {
            "figure": f"{figure:,f}",
            "peak": f"{rounded(peak, 1):,}",
            "lacks": cell["of"] - cell["has"],
        }

    return {
        "data_set": data_set,
        "overview": overview,
        "charts": [title for title, _, _ in chart_groups(data_set, overview)],
        "months": [
            (month_of(each["month"]), list(map(shown, each["cells"])))
            for each in reversed(overview.get("months", ()))
        ],
    }


def chart_image(data_set: DataSet, overview: dict[str, Any], number: int) -> HttpResponse:
    groups = chart_groups(data_set, overview)
    if not 1 <= number <= len(groups):
        raise Http404
    return svg_image(chart_of(overview, groups[number - 1]))


@_for_its_audience
def data_set_page(request: HttpRequest, data_set: DataSet) -> HttpResponse:
    visitor = _visitor(request, data_set.tenant)
    context = overview_context(data_set, data_set.overview) | {
        # The Information Website's frame is the same whether or not a sign-in was needed.
        "actor": None,
        "revisions": list(revisions_of(data_set).annotate(has_figures=~Q(figures={}))),
        "behind": [
            (series["name"], through)
            for series in data_set.overview["series"]
            if (through := date.fromisoformat(series["through"])) != data_set.through
        ],
        "may_edit": visitor and may_edit(visitor),
    }
    return render(request, "infosite/data_room/data_set.html", context)


@_for_its_audience
def chart(request: HttpRequest, data_set: DataSet, number: int) -> HttpResponse:
    return chart_image(data_set, data_set.overview, number)


@_for_its_audience
def sheet(request: HttpRequest, data_set: DataSet, extension: str, number: int | None = None) -> HttpResponse:
    if data_set.through is None or not (number is None or data_set.revisions.filter(number=number).exists()):
        raise Http404
    return data_file(data_set, extension, number)
