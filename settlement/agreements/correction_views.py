"""Correcting what was recorded on an agreement."""

from uuid import UUID

from django import forms
from django.http import HttpRequest, HttpResponse

from settlement.agreements.credit_corrections import withdraw_credit
from settlement.agreements.ending_corrections import withdraw_ending
from settlement.selectors import agreement_for
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import CREDIT_STAFF, Role
from tenants.pages.actions import bound, form_page


@allow(Role.UTILITY, Role.CREDIT, by_utility=True)
def credit(request: HttpRequest, actor: Actor, agreement_id: UUID) -> HttpResponse:
    found = agreement_for(actor, agreement_id)
    return form_page(
        request,
        bound(request, forms.Form),
        lambda _: withdraw_credit(actor, found),
        title=f"Correct the credit record: {found.company}",
        intro="Use this if the credit terms were recorded as met in error.",
        submit="Correct the record",
        back=actor.url("agreement", found.pk),
        done="The credit terms are now recorded as not yet met.",
    )


@allow(*CREDIT_STAFF, by_utility=True)
def ending(request: HttpRequest, actor: Actor, agreement_id: UUID) -> HttpResponse:
    found = agreement_for(actor, agreement_id)
    return form_page(
        request,
        bound(request, forms.Form),
        lambda _: withdraw_ending(actor, found),
        title=f"Reinstate the agreement of {found.company}",
        intro="Use this if the agreement should not have been ended. "
        "You will review the effects before anything changes.",
        submit="Reinstate the agreement",
        back=actor.url("agreement", found.pk),
        done="The decision to end the agreement has been withdrawn.",
    )
