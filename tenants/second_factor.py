"""Who must use a second factor, and whether this session has."""

from typing import Any

from allauth.mfa import signals
from allauth.mfa.models import Authenticator
from allauth.mfa.utils import is_mfa_enabled
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.views import redirect_to_login
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse

from tenants.actors import Actor
from tenants.models import Person
from tenants.people import end_sessions

# In the session: that the account has a factor says nothing of a session from before it was added.
_SHOWN = "second_factor"


@receiver([signals.authenticator_used, signals.authenticator_added])
def _remember(request: HttpRequest, **_: Any) -> None:
    request.session[_SHOWN] = True


@receiver(signals.authenticator_added)
def _end_other_sessions(request: HttpRequest, user: Person, authenticator: Authenticator, **_: Any) -> None:
    """With the password alone, one of them could take the new factor off again."""
    if authenticator.type == Authenticator.Type.TOTP:
        end_sessions(user)
        user.refresh_from_db()
        update_session_auth_hash(request, user)


@receiver(signals.authenticator_removed)
def _forget(request: HttpRequest, authenticator: Authenticator, **_: Any) -> None:
    if authenticator.type == Authenticator.Type.TOTP:
        request.session.pop(_SHOWN, None)


def is_required_of(actor: Actor) -> bool:
    return (
        actor.tenant.bidders_need_second_factor if actor.company else bool(settings.STAFF_NEED_SECOND_FACTOR)
    )


def challenge(request: HttpRequest) -> HttpResponse | None:
    """Where to send a session that has shown only a password."""
    if request.session.get(_SHOWN):
        return None
    if is_mfa_enabled(request.user):
        return redirect_to_login(request.get_full_path(), "mfa_reauthenticate")
    if "text/html" in request.headers.get("Accept", ""):
        messages.info(request, "Your role needs a second factor. Set up an authenticator app to go on.")
    return redirect_to_login(request.get_full_path(), "mfa_activate_totp")
