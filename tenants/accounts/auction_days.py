"""Keeping a participant's session and API tokens from running out during an auction."""

from contextlib import suppress
from datetime import date, timedelta
from typing import TYPE_CHECKING

from django.conf import settings
from django.db import DatabaseError
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.utils import timezone

from formats.values.text import day, moment
from tenants.accounts.session_store import SessionStore
from tenants.actors import Actor, actor_in
from tenants.background import live_events
from tenants.background.sweeps import each_alone
from tenants.changes import changing_tenant
from tenants.models import ApiToken
from tenants.notices.sending import notify

if TYPE_CHECKING:
    from auctions.models import Auction

_EXTEND_EVERY = timedelta(hours=1)
_WARNING_DAYS = 7


def _today(actor: Actor) -> date:
    return timezone.localdate(timezone=actor.tenant.zone)


def _auctions_of(actor: Actor, *, within_days: int) -> "QuerySet[Auction]":
    """The real and mock auctions in which the actor takes part, and which are live or that near."""
    today = _today(actor)
    near = Q(status="preparing", date__range=(today, today + timedelta(days=within_days)))
    auctions = actor.tenant.auctions.filter(near | Q(status="live")).exclude(kind="practice")
    return auctions.filter(bidders__company=actor.company) if actor.company else auctions


def extend_session(request: HttpRequest, response: HttpResponseBase, actor: Actor) -> None:
    """From the day before an auction until it ends, using the site restarts the session's lifetime."""
    session, lifetime = request.session, timedelta(seconds=settings.SESSION_COOKIE_AGE)
    if not (isinstance(session, SessionStore) and session.session_key and session.expires_at):
        return
    until = timezone.now() + lifetime
    # A live stream's response is replaced on its way out, so the browser would never get the cookie.
    if until - session.expires_at < _EXTEND_EVERY or live_events.TOPICS_HEADER in response:
        return
    # The request itself has succeeded, and may have been a bid. The next one tries again.
    with suppress(DatabaseError):
        if _auctions_of(actor, within_days=1).exists() and session.extend(until):
            response.set_cookie(
                settings.SESSION_COOKIE_NAME,
                session.session_key,
                max_age=lifetime,
                secure=settings.SESSION_COOKIE_SECURE,
                httponly=True,
                samesite="Lax",
            )


def warn_of_expiring_tokens() -> None:
    at = timezone.now()
    soon = ApiToken.unscoped.filter(expires_at__range=(at, at + timedelta(days=_WARNING_DAYS + 2)))
    each_alone(soon.filter(warned_at=None).select_related("tenant", "person"), _warn_owner)


def _warn_owner(token: ApiToken) -> None:
    if (actor := actor_in(token.tenant.slug, token.person)) is None:
        return
    zone = token.tenant.zone
    for auction in _auctions_of(actor, within_days=_WARNING_DAYS).order_by("date"):
        needed_on = _today(actor) if auction.is_live else auction.date
        if token.expires_at.astimezone(zone).date() <= needed_on:
            when = "is live now" if auction.is_live else f"is scheduled for {day(auction.date)}"
            body = (
                f"Your API token “{token.name}” expires on {moment(token.expires_at, zone)}, and {auction} "
                f"{when}. Requests that use this token will be refused once it expires. "
                "Create a new token and update your software before then."
            )
            _tell_once(actor, token, body)
            return


def _tell_once(actor: Actor, token: ApiToken, body: str) -> None:
    with changing_tenant(Actor.system(actor.tenant)) as change:
        unwarned = ApiToken.of(actor.tenant).filter(pk=token.pk, warned_at=None)
        if unwarned.update(warned_at=change.now):
            notify(change, [token.person], "Your API token expires soon", body, link=actor.url("tokens"))
