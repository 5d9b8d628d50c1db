"""Every route declares who may use it. One that does not stops start-up."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, wraps
from typing import Any, TypeVar
from urllib.parse import urlsplit

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import ImproperlyConfigured
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, URLResolver, get_resolver, resolve
from django.utils import timezone

from tenants.accounts import second_factor
from tenants.accounts.auction_days import extend_session
from tenants.accounts.confinement import lacks_required_sign_on
from tenants.actors import Actor, actor_in
from tenants.models import READ_ONLY, SUPPLIERS, Person, Role, Tenant
from tenants.trail.recording import record_download

View = Callable[..., HttpResponseBase]
V = TypeVar("V", bound=View)
Routes = Sequence[URLPattern | URLResolver]


@dataclass(frozen=True, slots=True)
class Rule:
    """Roles in the route's tenant; or, for a route outside that scheme, what guards it instead."""

    roles: tuple[Role, ...] = ()
    otherwise: str = ""
    # The view shows a person who is limited to some utilities only what concerns those.
    by_utility: bool = False
    # Although it is in an auction, it changes every utility's agreements.
    joint: bool = False

    def admits(self, actor: Actor, *, in_auction: bool = False) -> bool:
        """The utilities share an auction, and pages open to every role hold nothing of one utility's own."""
        is_shared = (in_auction and not self.joint) or {*SUPPLIERS, Role.HELP_DESK} <= set(self.roles)
        return actor.has(*self.roles) and (not actor.is_limited or self.by_utility or is_shared)


def allow(
    *roles: Role,
    personal: bool = False,
    comments: bool = False,
    signed_out: str = "",
    by_utility: bool = False,
    joint: bool = False,
) -> Callable[[View], View]:
    """Call the view with the `Actor` in place of the tenant's slug.

    A regulator or an auditor may only read, except on `personal` routes, which change nothing but their own
    account, and on routes that only store their `comments`.
    A person limited to some utilities is shut out, unless the view filters what it shows `by_utility`.
    An auction's routes admit such a person, unless they are `joint`.
    `signed_out` names a page to show in place of the sign-in form.
    """
    writers = roles if personal or comments else tuple(role for role in roles if role not in READ_ONLY)
    rule = Rule(roles, by_utility=by_utility, joint=joint)

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, slug: str, **route: Any) -> HttpResponseBase:
            if not isinstance(request.user, Person):
                return (
                    redirect(signed_out, slug) if signed_out else redirect_to_login(request.get_full_path())
                )
            actor = actor_in(slug, request.user)
            if actor is None or not rule.admits(actor, in_auction="auction_id" in route):
                raise Http404
            actor.require(*(roles if request.method in ("GET", "HEAD") else writers))
            if refusal := lacks_required_sign_on(request, actor):
                return refusal
            if second_factor.is_required_of(actor) and (challenge := second_factor.challenge(request)):
                return challenge
            request.actor = actor  # type: ignore[attr-defined]
            with timezone.override(actor.tenant.zone):
                response = view(request, actor, **route)
            record_download(request, actor, response)
            extend_session(request, response, actor)
            return response

        return ruled(guarded, rule)

    return decorate


def public(view: View) -> View:
    """A tenant's page that anyone may see. The view gets the `Tenant` in place of its slug."""

    @wraps(view)
    def open_to_all(request: HttpRequest, slug: str, **route: Any) -> HttpResponseBase:
        tenant = request.tenant = get_object_or_404(Tenant, slug=slug)  # type: ignore[attr-defined]
        with timezone.override(tenant.zone):
            return view(request, tenant, **route)

    return guarded_by("public")(open_to_all)


def guarded_by(reason: str) -> Callable[[V], V]:
    """Declare a route that is public, or that checks its caller by other means."""
    return lambda view: ruled(view, Rule(otherwise=reason))


def all_guarded_by(reason: str, routes: Routes) -> list[URLPattern | URLResolver]:
    """The same for a library's routes."""
    for _, pattern in walk(routes):
        pattern.callback = guarded_by(reason)(_own_copy(pattern.callback))
    return list(routes)


def rule_of(pattern: URLPattern) -> Rule | None:
    return getattr(pattern.callback, "access_rule", None)


def may_open(actor: Actor, name: str) -> bool:
    """Whether the named route's rule admits the person, so that a menu can leave out what it does not."""
    rule, in_auction = _named_rules()[name]
    return not rule.roles or rule.admits(actor, in_auction=in_auction)


def may_visit(actor: Actor, address: str) -> bool:
    """The same for an address on this site."""
    name = resolve(urlsplit(address).path).url_name
    return name is None or may_open(actor, name)


@cache
def _named_rules() -> dict[str | None, tuple[Rule, bool]]:
    routes = walk(get_resolver().url_patterns)
    return {each.name: (rule_of(each) or Rule(), ":auction_id>" in path) for path, each in routes}


def walk(routes: Routes, prefix: str = "") -> Iterator[tuple[str, URLPattern]]:
    for route in routes:
        if isinstance(route, URLResolver):
            yield from walk(route.url_patterns, prefix + str(route.pattern))
        else:
            yield prefix + str(route.pattern), route


def refuse_unruled(routes: Routes) -> None:
    if unruled := [path for path, pattern in walk(routes) if rule_of(pattern) is None]:
        raise ImproperlyConfigured(f"These routes declare no access rule: {', '.join(unruled)}")


def ruled(view: V, rule: Rule) -> V:
    view.access_rule = rule  # type: ignore[attr-defined]
    return view


def _own_copy(view: View) -> View:
    # A bound method takes no attributes.
    return wraps(view)(lambda *args, **kwargs: view(*args, **kwargs))
