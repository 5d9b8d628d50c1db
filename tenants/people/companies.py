"""Telling a second spelling of a company from a new one, and removing a company that was never used."""

import re
import unicodedata
from collections.abc import Iterator

from django.db.models import ManyToOneRel

from formats.values.legal_forms import LEGAL_FORMS
from formats.values.text import listed
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.errors import Refused
from tenants.models import Company, Invitation, Mail, Membership, Tenant
from tenants.safeguards.warnings import InputWarning

_LEFT_OUT = LEGAL_FORMS | {"the", "and"}


def _name_key(name: str) -> str:
    """The same for "Acme Power, L.L.C." and "ACME POWER Inc"."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    words = re.findall(r"\w+", letters.casefold().replace(".", ""))
    return "".join([word for word in words if word not in _LEFT_OUT] or words)


def similar_companies(tenant: Tenant, name: str) -> list[Company]:
    """Those whose names differ from `name` only in case, accents, spacing, punctuation or legal form."""
    key = _name_key(name)
    return [company for company in tenant.suppliers() if _name_key(company.name) == key]


def name_warnings(tenant: Tenant, name: str, *, renamed: Company | None = None) -> Iterator[InputWarning]:
    if others := [f"“{each.name}”" for each in similar_companies(tenant, name) if each != renamed]:
        message = (
            f"“{name}” closely resembles {listed(others)}, already in this program. If it is the same "
            "company, use the existing record. Separate companies have separate applications, load "
            "caps and bids."
        )
        yield InputWarning("similar-company", message, "name")


def why_not_removable(company: Company) -> str:
    """Every relation is tried, so that a kind of record added later protects its company too."""
    for relation in Company._meta.get_fields(include_hidden=True):
        if isinstance(relation, ManyToOneRel) and relation.related_model not in (Invitation, Membership):
            records = relation.field.model._base_manager.filter(**{relation.field.name: company})
            if records.exists():
                return (
                    f"{company} cannot be removed, because it has applications, registrations or other "
                    "records that must be kept. You can correct its name or remove its people."
                )
    if people := [member.person.name for member in company.memberships.select_related("person")]:
        return f"{company} still has people: {listed(people)}. Remove them first."
    return ""


def remove_company(actor: Actor, company: Company) -> None:
    with changing_tenant(actor) as change:
        # The row's lock keeps out a record that is being added under an auction's lock.
        if not actor.tenant.suppliers().select_for_update().filter(pk=company.pk).first():
            raise Refused(f"{company} has already been removed.")
        if reason := why_not_removable(company):
            raise Refused(reason)
        for invitation in company.invitations.all():
            change.log("invitation.withdrawn", person=invitation.email, role=invitation.role)
        Mail.objects.filter(invitation__company=company, sent_at=None).delete()
        company.invitations.all().delete()
        change.log("company.removed", company=company.name)
        company.delete()
