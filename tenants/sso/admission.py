"""Who is let in on a provider's word."""

from typing import Any

from allauth.account.signals import user_logged_in
from allauth.account.utils import perform_login
from allauth.mfa.utils import is_mfa_enabled
from django.conf import settings
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from tenants.accounts import second_factor, sessions
from tenants.accounts.confinement import KEY, ROLES, Confinement, may_use_provider
from tenants.actors import Actor, actor_in
from tenants.changes import changing_tenant
from tenants.errors import Refused
from tenants.models import Person, Tenant
from tenants.people import memberships, provider_links
from tenants.sso.models import Provider


def admit(provider: Provider, *, subject: str, email: str, invitation_hash: str = "") -> Person:
    """An account is made only for whoever holds an invitation's link, which went to that address by mail."""
    tenant = provider.tenant
    with changing_tenant(Actor.system(tenant, email)):
        if invitation_hash:
            _accept(tenant, invitation_hash, email)
        person = Person.objects.filter(email=email).first()
        actor = person and actor_in(tenant.slug, person)
        # One answer for all, so that the provider cannot learn who has an account, or who bids.
        if not (person and actor and may_use_provider(actor)):
            raise Refused(
                f"{email} is not a manager, utility or help desk account of {tenant}. "
                "If you were invited, use the link in your invitation."
            )
        if settings.STAFF_NEED_SECOND_FACTOR and not (provider.asks_second_factor or is_mfa_enabled(person)):
            raise Refused(
                "Your role requires a second factor, and this identity provider is not marked as "
                "requiring one. "
                "Sign in with a password this time, and set up a second factor."
            )
        provider_links.bind(tenant, person, subject)
    return person


def _accept(tenant: Tenant, token_hash: str, email: str) -> None:
    waiting = tenant.invitations.filter(token_hash=token_hash, role__in=ROLES, expires_at__gt=timezone.now())
    if (invitation := waiting.first()) is None:
        raise Refused("This invitation has been used, has expired, or is for a role that needs a password.")
    if invitation.email != email:
        raise Refused(f"The invitation is for {invitation.email}, but the provider signed you in as {email}.")
    memberships.accept(invitation, person=Person.objects.filter(email=email).first())


def sign_in(request: HttpRequest, provider: Provider, person: Person, then: str) -> HttpResponse:
    """allauth still asks for the account's own second factor, if it has one."""
    # Nothing that was shown in an earlier attempt counts for this one.
    request.session.flush()
    confinement = Confinement(provider=str(provider.pk), slug=provider.tenant.slug)
    facts = {"confinement": confinement, "vouched": provider.asks_second_factor}
    response: HttpResponse = perform_login(request, person, redirect_url=then, signal_kwargs=facts)
    return response


@receiver(user_logged_in)
def _confine(
    request: HttpRequest,
    user: Person,
    confinement: Confinement | None = None,
    vouched: bool = False,
    **_: Any,
) -> None:
    if confinement is None:
        return
    request.session[KEY] = confinement
    if vouched:
        second_factor.note_shown(request, user)
    sessions.record(request)
    tenant = Tenant.objects.get(slug=confinement["slug"])
    with changing_tenant(Actor(tenant, user.email, user)) as change:
        change.log("sign_on.used")
