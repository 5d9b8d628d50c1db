"""Who must use a second factor, and whether this session has."""

from typing import Any

from allauth.mfa import signals
from allauth.mfa.models import Authenticator
from allauth.mfa.utils import is_mfa_enabled
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse

from tenants.accounts.sessions import end_others
from tenants.actors import Actor
from tenants.models import Person

# In the session: that the account has a factor says nothing of a session from before it was added.
_SHOWN = "second_factor"


@receiver([signals.authenticator_used, signals.authenticator_added])
def note_shown(request: HttpRequest, user: Person, **_: Any) -> None:
    # Whose it was: the sign-in may yet fail, and the session go on to be someone else's.
    request.session[_SHOWN] = str(user.pk)


@receiver(signals.authenticator_added)
def _end_other_sessions(request: HttpRequest, user: Person, authenticator: Authenticator, **_: Any) -> None:
    """With the password alone, one of them could take the new factor off again."""
    if list(_factors_of(user)) == [authenticator]:
        end_others(request, user)


@receiver(signals.authenticator_removed)
def _forget(request: HttpRequest, user: Person, **_: Any) -> None:
    if not _factors_of(user).exists():
        request.session.pop(_SHOWN, None)


def _factors_of(person: Person) -> Any:
    return Authenticator.objects.filter(user=person).exclude(type=Authenticator.Type.RECOVERY_CODES)


def is_required_of(actor: Actor) -> bool:
    return (
        actor.tenant.bidders_need_second_factor if actor.company else bool(settings.STAFF_NEED_SECOND_FACTOR)
    )


def challenge(request: HttpRequest) -> HttpResponse | None:
    """Where to send a session that has shown only a password."""
    # Older sessions hold True.
    if request.session.get(_SHOWN) in (True, str(request.user.pk)):
        return None
    if is_mfa_enabled(request.user):
        return redirect_to_login(request.get_full_path(), "mfa_reauthenticate")
    if "text/html" in request.headers.get("Accept", ""):
        messages.info(
            request,
            "Your role requires a second factor. Set up an authenticator app or a passkey to continue.",
        )
    return redirect_to_login(request.get_full_path(), "mfa_activate_totp")
