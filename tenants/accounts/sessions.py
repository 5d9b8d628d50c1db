"""A person's own sessions. Each is recorded once, at sign-in, so the list costs other requests nothing."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from allauth.account.signals import password_changed, password_reset, password_set
from allauth.usersessions.models import UserSession
from django.contrib.auth import update_session_auth_hash, user_logged_out
from django.dispatch import receiver
from django.http import HttpRequest

from tenants.accounts.confinement import KEY, confinement_of, still_stands
from tenants.background import live_events
from tenants.errors import Refused
from tenants.models import Person
from tenants.people.memberships import end_sessions
from tenants.secrets import token_hash

# In order, since each browser also claims to be those that it descends from.
_BROWSERS = {"Edg": "Edge", "OPR/": "Opera", "Firefox/": "Firefox", "FxiOS/": "Firefox"}
_BROWSERS |= {"Chrome/": "Chrome", "CriOS/": "Chrome", "Safari/": "Safari"}
_SYSTEMS = {"iPhone": "iPhone", "iPad": "iPad", "Android": "Android", "Windows": "Windows"}
_SYSTEMS |= {"CrOS": "ChromeOS", "Macintosh": "macOS", "Linux": "Linux"}


@dataclass(frozen=True, slots=True)
class Session:
    # Neither the key, which would sign its reader in, nor the row's number, which counts others' sign-ins.
    handle: str
    device: str
    address: str
    began: datetime
    is_current: bool
    by_provider: bool


def record(request: HttpRequest) -> None:
    UserSession.objects.create_from_request(request)
    if confinement := confinement_of(request):
        UserSession.objects.filter(session_key=request.session.session_key).update(data={KEY: confinement})


def sessions_of(request: HttpRequest) -> list[Session]:
    """This one first, then the newest."""
    sessions = [
        Session(
            handle=token_hash(row.session_key),
            device=_device(row.user_agent),
            address="" if row.data.get("unrecorded") else row.ip,
            began=row.created_at,
            is_current=row.is_current(),
            by_provider=KEY in row.data,
        )
        for row in _within_reach(request)
    ]
    return sorted(sessions, key=lambda each: (each.is_current, each.began), reverse=True)


def end(request: HttpRequest, person: Person, handle: str) -> None:
    for row in _within_reach(request):
        if token_hash(row.session_key) == handle and not row.is_current():
            row.end()
            return _recheck_streams(person)
    raise Refused("That session had already ended.")


def end_others(request: HttpRequest, person: Person) -> None:
    if confinement_of(request):
        for row in _within_reach(request):
            if not row.is_current():
                row.end()
        return _recheck_streams(person)
    # This also stops a sign-in that has given the password and not yet its second factor.
    old_key = request.session.session_key
    end_sessions(person)
    person.refresh_from_db()
    update_session_auth_hash(request, person)
    UserSession.objects.filter(session_key=old_key).update(session_key=request.session.session_key)


def _within_reach(request: HttpRequest) -> list[UserSession]:
    rows = UserSession.objects.purge_and_list(request.user)
    if confinement := confinement_of(request):
        return [row for row in rows if row.data.get(KEY) == confinement]
    return [row for row in rows if KEY not in row.data or still_stands(row.data[KEY], row.user)]


def _device(user_agent: str) -> str:
    browser, system = (
        next((name for mark, name in names.items() if mark in user_agent), "")
        for names in (_BROWSERS, _SYSTEMS)
    )
    return " on ".join(filter(None, [browser or "Unknown browser", system]))


@receiver([user_logged_out, password_changed, password_reset, password_set])
def _recheck_streams(user: Person | None, **_: Any) -> None:
    """All the person's streams end, and only those whose session still stands can connect again."""
    if user:
        live_events.publish(live_events.person_topic(user), event=live_events.RECHECK)
