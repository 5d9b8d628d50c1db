"""Which of a provider's users a person is. An address can be given to a newcomer; a subject never is."""

from allauth.socialaccount.models import SocialAccount
from django.db.models import Q

from tenants.errors import Refused
from tenants.models import Person, Tenant


def _name(tenant: Tenant) -> str:
    return f"tenant:{tenant.pk}"


def bind(tenant: Tenant, person: Person, subject: str) -> None:
    """The first sign-in decides. Call it under the tenant's lock."""
    known = SocialAccount.objects.filter(Q(user=person) | Q(uid=subject), provider=_name(tenant)).first()
    if known is None:
        SocialAccount.objects.create(user=person, provider=_name(tenant), uid=subject)
    elif (known.user_id, known.uid) != (person.pk, subject):
        raise Refused(
            f"{person.email} and this identity provider account do not match the link made at an "
            "earlier sign-in. "
            "A manager can remove the earlier account from the program and invite you again."
        )


def forget(tenant: Tenant, person: Person | None = None) -> None:
    SocialAccount.objects.filter(provider=_name(tenant), **({"user": person} if person else {})).delete()
