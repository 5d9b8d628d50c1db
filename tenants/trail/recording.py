"""What goes into the trail. A supplier's part in an auction is kept only as a summary, with no times."""

import uuid
from contextlib import suppress
from datetime import datetime, time, timedelta
from email.message import Message
from typing import Any

from allauth.account.adapter import get_adapter
from allauth.account.signals import user_logged_in
from allauth.mfa.signals import authentication_failed
from django.contrib.auth.signals import user_login_failed
from django.core.exceptions import PermissionDenied
from django.dispatch import receiver
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.utils import timezone

from tenants.actors import Actor, actor_in
from tenants.models import Person, Role, Tenant
from tenants.trail.models import TrailEntry

Kind = TrailEntry.Kind
FAILURES_PER_HOUR = 10
_SUMMARIES = {
    Kind.SIGN_IN: "Signed in",
    Kind.FAILED_SIGN_IN: "Failed to sign in",
    Kind.RIGHTS: "Created or revoked an API token",
    Kind.DOWNLOAD: "Downloaded a file",
}


def record(actor: Actor, kind: Kind, detail: str, request: HttpRequest | None = None) -> None:
    if not _summarize_if_bidding(actor, kind):
        TrailEntry.insert(
            tenant=actor.tenant,
            at=timezone.now(),
            kind=kind,
            who=actor.name,
            roles=actor.role_names,
            detail=detail,
            ip_address=_address_of(request),
        )


def _address_of(request: HttpRequest | None) -> str:
    with suppress(PermissionDenied):
        return str(get_adapter().get_client_ip(request))[:45] if request else ""
    return ""


def _summarize_if_bidding(actor: Actor, kind: Kind) -> bool:
    """One account can bid in several programs, and no program's trail may time it in any of them."""
    if actor.person is None:
        return False
    live = {"tenant__auctions__status": "live", "tenant__auctions__kind": "real"}
    if not actor.person.memberships.filter(company__isnull=False, **live).exists():
        return False
    if actor.company and (auctions := actor.tenant.auctions.filter(status="live", kind="real")):
        for auction in auctions:
            _summarize_auction(actor, kind, auction)
    else:
        zone = actor.tenant.zone
        _summarize(
            actor, kind, datetime.combine(timezone.localdate(timezone=zone), time(), zone), "on this day"
        )
    return True


def _summarize_auction(actor: Actor, kind: Kind, auction: Any) -> None:
    at = auction.started_at or auction.created_at
    _summarize(actor, kind, at, f"in the course of {auction.name}", auction.pk)


def _summarize(actor: Actor, kind: Kind, at: datetime, when: str, auction: uuid.UUID | None = None) -> None:
    """The id follows from the subject, so repeats leave no count behind."""
    entry = TrailEntry(
        id=uuid.uuid5(uuid.NAMESPACE_OID, f"{actor.tenant.pk} {actor.name} {kind} {auction or at}"),
        tenant=actor.tenant,
        at=at,
        kind=kind,
        who=actor.name,
        roles=actor.role_names,
        detail=f"{_SUMMARIES[kind]} at least once {when}. Times are not recorded.",
        is_summary=True,
        auction_id=auction,
    )
    TrailEntry.of(actor.tenant).bulk_create([entry], ignore_conflicts=True)


def _actors_of(person: Person) -> list[Actor]:
    """A deactivated account has no rights, but attempts to use it belong in the trail."""
    tenants = Tenant.objects.filter(memberships__person=person).distinct()
    return [actor_in(each.slug, person) or Actor(each, person.email, person) for each in tenants]


@receiver(user_logged_in)
def _signed_in(request: HttpRequest, user: Person, confinement: Any = None, **_: Any) -> None:
    for actor in _actors_of(user):
        if confinement is None:
            record(actor, Kind.SIGN_IN, "Signed in with a password or passkey.", request)
        elif confinement["slug"] == actor.tenant.slug:
            record(actor, Kind.SIGN_IN, "Signed in with single sign-on.", request)


@receiver(user_login_failed)
def _wrong_password(credentials: dict[str, Any], request: HttpRequest | None = None, **_: Any) -> None:
    email = credentials.get("email") or credentials.get("username") or ""
    record_failure(request, email, "The password was not accepted.")


@receiver(authentication_failed)
def _wrong_second_factor(request: HttpRequest, user: Person | None = None, **_: Any) -> None:
    record_failure(request, user.email if user else "", "The second factor was not accepted.")


def record_failure(request: HttpRequest | None, email: str, why: str, only_in: Tenant | None = None) -> None:
    """An unknown address is not recorded: it belongs to no program, and it may be a mistyped password."""
    person = Person.objects.filter(email=email.strip().lower()).first()
    for actor in _actors_of(person) if person else ():
        if only_in and actor.tenant != only_in:
            continue
        failures = TrailEntry.of(actor.tenant).filter(who=actor.name, kind=Kind.FAILED_SIGN_IN)
        left = FAILURES_PER_HOUR - failures.filter(at__gt=timezone.now() - timedelta(hours=1)).count()
        last = f" No more than {FAILURES_PER_HOUR} failures per hour are recorded." if left == 1 else ""
        if left > 0:
            record(actor, Kind.FAILED_SIGN_IN, why + last, request)


def record_download(
    request: HttpRequest, actor: Actor, response: HttpResponseBase, *, is_export: bool = False
) -> None:
    """Every attachment that needs a sign-in counts as confidential, so that no route has to opt in."""
    headers = Message()
    headers["Content-Disposition"] = response.get("Content-Disposition", "")
    name = headers.get_filename()
    if response.status_code != 200 or request.method == "HEAD" or not (name or is_export):
        return
    assert request.resolver_match
    route = request.resolver_match
    auction = (
        "auction_id" in route.kwargs and actor.tenant.auctions.filter(pk=route.kwargs["auction_id"]).first()
    )
    if auction and auction.is_practice:
        return
    if auction and (actor.company or actor.roles == {Role.HELP_DESK}):
        # A supplier saves a receipt just after a bid, and the help desk prints a form just before one.
        return _summarize_auction(actor, Kind.DOWNLOAD, auction)
    if auction:
        # The name of an auction's file can hold a bidder's name, a round or a confirmation ID.
        what = route.url_name or route.route.rstrip("/").rpartition("/")[2]
        name = f"{what if '.' in what else what.replace('-', ' ')} of {auction.name}"
    through = " through the API" if request.path_info.startswith("/api/") else ""
    record(actor, Kind.DOWNLOAD, f"Downloaded {name or request.path_info}{through}.", request)
