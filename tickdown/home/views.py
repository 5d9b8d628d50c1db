"""The pages that draw on every app: the front page, each role's home, an auction's overview."""

import sys
from uuid import UUID

from csp.decorators import csp_update
from django.contrib.sessions.exceptions import SessionInterrupted
from django.db import InterfaceError, OperationalError
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.views.defaults import bad_request, page_not_found, server_error

from auctions import selectors
from auctions.calendar.scheduling import calendar_of
from auctions.limits import class_caps_for
from auctions.models import Auction
from bidding.api.base import NOT_FOUND
from bidding.arrival.stamps import count_any_failure
from bidding.start.starting import start_checks
from tenants.access import allow, guarded_by
from tenants.accounts.confinement import confinement_of
from tenants.actors import Actor
from tenants.files.storage import StorageFault
from tenants.models import BACK_OFFICE, EVERYONE, MEMBERS, Person, Role, Tenant
from tickdown.home.to_do import tasks_for

BUSY = {
    "code": "busy",
    "message": "The request could not be completed in time. Send it again; it is safe to repeat a bid.",
    "field": None,
}


@guarded_by("public")
def front(request: HttpRequest) -> HttpResponse:
    own = []
    if isinstance(request.user, Person):
        if confinement := confinement_of(request):
            return redirect("home", confinement["slug"])
        own = list(Tenant.objects.filter(memberships__person=request.user).distinct().order_by("name"))
        if len(own) == 1 and not request.user.is_staff:
            return redirect(own[0].url("home"))
    return render(request, "front.html", {"own": own, "tenants": Tenant.objects.order_by("name")})


@allow(*MEMBERS, signed_out="site")
def home(request: HttpRequest, actor: Actor) -> HttpResponse:
    return render(
        request,
        "home.html",
        {
            "auctions": selectors.auctions_for(actor).exclude(kind=Auction.Kind.PRACTICE),
            "tasks": tasks_for(actor),
        },
    )


@allow(*EVERYONE, *BACK_OFFICE)
def auction(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    found = selectors.auction_for(actor, auction_id)
    editable = actor.has(Role.MANAGER) and found.is_preparing
    context = {
        "auction": found,
        "products": found.products.all(),
        "bidder": selectors.registration(actor, found),
        "class_caps": class_caps_for(actor, found),
        "calendar": calendar_of(found) if found.announced_at or not actor.company else None,
        "editable": editable,
        "checks": start_checks(found) if editable else [],
        "show_starting": selectors.sees_starting_prices(actor, found),
        "show_reservation": found.rules.reservation_prices
        and selectors.sees_reservation_prices(actor, found),
    }
    return render(request, "overview.html", context)


@guarded_by("public")
@csp_update({"style-src": ["'self'", "'unsafe-inline'"]})
def api_docs(request: HttpRequest) -> HttpResponse:
    return render(request, "api_docs.html")


@guarded_by("always missing")
def missing(request: HttpRequest) -> HttpResponse:
    raise Http404


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse(NOT_FOUND, status=404, json_dumps_params={"separators": (",", ":")})
    return page_not_found(request, exception)


def refused(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Django reports any failure to save a session as a session that was deleted."""
    cause = exception.__context__ if isinstance(exception, SessionInterrupted) else None
    if cause and isinstance(cause.__context__, OperationalError):
        return _unavailable(request)
    return bad_request(request, exception)


def failed(request: HttpRequest) -> HttpResponse:
    """Answers 503 if the database is unreachable or locked for too long, since a retry may succeed."""
    if isinstance(error := sys.exception(), StorageFault):
        return HttpResponse(render_to_string("503.html", {"cause": error.message}), status=503)
    if not isinstance(error, OperationalError | InterfaceError):
        return server_error(request)
    return _unavailable(request)


def _unavailable(request: HttpRequest) -> HttpResponse:
    count_any_failure()
    response = JsonResponse(BUSY) if request.path.startswith("/api/") else server_error(request)
    response.status_code, response["Retry-After"] = 503, "1"
    return response
