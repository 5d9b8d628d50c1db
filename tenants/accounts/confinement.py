"""Whoever controls a provider can name any address. So a session begun there reaches its tenant alone."""

from collections.abc import Callable
from typing import Any, TypedDict

from django.contrib import messages
from django.contrib.auth import logout
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from tenants.actors import Actor, actor_in
from tenants.models import UTILITY_STAFF, Person, Role
from tenants.sso.models import Provider

KEY = "single_sign_on"
# Not a regulator or an auditor: those whom it oversees must not be able to act as it.
ROLES = frozenset({Role.MANAGER, Role.HELP_DESK, *UTILITY_STAFF})
_OWN_PAGES = {"account_logout", "sessions"}


class Confinement(TypedDict):
    provider: str
    slug: str


def confinement_of(request: HttpRequest) -> Confinement | None:
    found: Confinement | None = request.session.get(KEY)
    return found


def may_use_provider(actor: Actor) -> bool:
    return actor.roles <= ROLES


def still_stands(confinement: Confinement, person: Person) -> bool:
    """The person may since have become a bidder or the regulator, or the provider may have gone."""
    actor = actor_in(confinement["slug"], person)
    return bool(
        actor and may_use_provider(actor) and Provider.of(actor.tenant).filter(pk=confinement["provider"])
    )


def lacks_required_sign_on(request: HttpRequest, actor: Actor) -> HttpResponse | None:
    """The refusal for a member of staff who used a password where the program requires its provider."""
    if actor.tenant.requires_sign_on and actor.has(*ROLES) and not confinement_of(request):
        return render(request, "tenants/sso/required.html", {"program": actor.tenant}, status=403)
    return None


def out_of_reach(request: HttpRequest) -> HttpResponse:
    return render(request, "tenants/sso/out_of_reach.html", status=403)


class Confine:
    """Middleware, so that a new route is out of reach until it is named here."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        return self.get_response(request)

    def process_view(
        self, request: HttpRequest, view: Any, args: Any, route: dict[str, Any]
    ) -> HttpResponse | None:
        rule = getattr(view, "access_rule", None)
        # The API takes tokens alone. Reading the session for it, or for a stylesheet, would cost a query.
        if (rule and rule.otherwise == "public") or request.path_info.startswith("/api/"):
            return None
        if (confinement := confinement_of(request)) is None or not isinstance(request.user, Person):
            return None
        if not still_stands(confinement, request.user):
            logout(request)
            messages.info(request, "Single sign-on or your role has changed, so you were signed out.")
            return redirect_to_login(request.get_full_path())
        assert request.resolver_match
        if route.get("slug") == confinement["slug"] or request.resolver_match.url_name in _OWN_PAGES:
            return None
        return out_of_reach(request)
