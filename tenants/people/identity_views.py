"""The manager's corrections to companies, people and invitations."""

from uuid import UUID

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from tenants.access import allow
from tenants.accounts.confinement import confinement_of, out_of_reach
from tenants.actors import Actor
from tenants.models import Role
from tenants.pages.actions import bound, button_action, form_page
from tenants.people import identities, memberships
from tenants.people.forms import CompanyForm


class AddressForm(forms.Form):
    name = forms.CharField(max_length=120)
    email = forms.EmailField(max_length=254)


@allow(Role.MANAGER)
def company(request: HttpRequest, actor: Actor, company_id: UUID) -> HttpResponse:
    found = get_object_or_404(actor.tenant.suppliers(), pk=company_id)
    return form_page(
        request,
        bound(request, CompanyForm, initial={"name": found.name}),
        lambda data: identities.rename_company(actor, found, name=data["name"]),
        title=f"Correct the name of {found}",
        submit="Correct the name",
        back=actor.url("people"),
        done="The company's name was corrected.",
    )


@allow(Role.MANAGER)
def person(request: HttpRequest, actor: Actor, membership_id: UUID) -> HttpResponse:
    found = get_object_or_404(actor.tenant.memberships, pk=membership_id)
    # A new address would take a password reset with it, and so the whole account.
    if confinement_of(request):
        return out_of_reach(request)
    return form_page(
        request,
        bound(request, AddressForm, initial={"name": found.person.name, "email": found.person.email}),
        lambda data: identities.correct_person(actor, found, **data),
        title=f"Correct the details of {found.person.name}",
        intro="If this is a different person, invite them instead.",
        submit="Correct the details",
        back=actor.url("people"),
        done="The person's details were corrected.",
    )


@allow(Role.MANAGER)
def invitation(request: HttpRequest, actor: Actor, invitation_id: UUID) -> HttpResponse:
    found = get_object_or_404(actor.tenant.invitations, pk=invitation_id)
    return form_page(
        request,
        bound(request, AddressForm, initial={"name": found.name, "email": found.email}),
        lambda data: identities.correct_invitation(actor, found, **data),
        title=f"Correct the invitation to {found.name}",
        submit="Correct the invitation",
        back=actor.url("people"),
        done="The invitation was corrected and a new link was sent.",
    )


@allow(Role.MANAGER)
def resend(request: HttpRequest, actor: Actor, invitation_id: UUID) -> HttpResponse:
    found = get_object_or_404(actor.tenant.invitations, pk=invitation_id)
    return button_action(
        request,
        lambda: memberships.resend_invitation(actor, found),
        back=actor.url("people"),
        done=f"A new link was sent to {found.email}. The earlier link no longer works.",
    )
