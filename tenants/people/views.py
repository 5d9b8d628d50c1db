"""The manager's pages for companies, people and settings, and the invited person's."""

from typing import Any
from uuid import UUID

from allauth.account.utils import perform_login
from django import forms
from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from formats.values.text import listed
from tenants.access import allow, guarded_by
from tenants.accounts.confinement import ROLES as SIGN_ON_ROLES
from tenants.actors import Actor
from tenants.models import SUPPLIERS, UTILITY_STAFF, Person, Role, Tenant
from tenants.pages.actions import bound, button_action, form_page
from tenants.people import companies, memberships, rights
from tenants.people.forms import CompanyForm, InvitationForm, NewPasswordForm, RightsForm
from tenants.sso.set_up import provider_of


@allow(Role.MANAGER)
def directory(request: HttpRequest, actor: Actor) -> HttpResponse:
    staff = actor.tenant.memberships.filter(company=None).select_related("person")
    invitations = actor.tenant.invitations.select_related("company").order_by("name")
    context = {
        "staff": rights.with_limits(actor.tenant, staff),
        "utility_roles": UTILITY_STAFF,
        "companies": actor.tenant.suppliers().prefetch_related("memberships__person"),
        "invitations": rights.with_limits(actor.tenant, invitations),
    }
    return render(request, "tenants/people.html", context)


@allow(Role.MANAGER)
def add_company(request: HttpRequest, actor: Actor) -> HttpResponse:
    return form_page(
        request,
        bound(request, CompanyForm),
        lambda data: memberships.add_company(actor, data["name"]),
        title="Add a company",
        submit="Add company",
        back=actor.url("people"),
        done="Company added. Invite its people next.",
    )


@allow(Role.MANAGER)
def remove_company(request: HttpRequest, actor: Actor, company_id: UUID) -> HttpResponse:
    company = get_object_or_404(actor.tenant.suppliers(), pk=company_id)
    invited = listed(company.invitations.values_list("email", flat=True))
    return form_page(
        request,
        bound(request, forms.Form),
        lambda _: companies.remove_company(actor, company),
        title=f"Remove {company}",
        intro="This company has no people and no records, so its name will remain only in the audit log."
        + (f" These invitations will be withdrawn: {invited}." if invited else ""),
        submit="Remove company",
        back=actor.url("people"),
        done=f"{company} was removed.",
        template="tenants/remove_company.html",
        refusal=companies.why_not_removable(company),
    )


@allow(Role.MANAGER)
def invite(request: HttpRequest, actor: Actor) -> HttpResponse:
    in_files = f" No mail server is configured, so the email is saved in {settings.EMAIL_FILE_PATH}."
    return form_page(
        request,
        bound(request, InvitationForm, tenant=actor.tenant, initial=request.GET.dict()),
        lambda data: memberships.invite(actor, **data),
        title="Invite a person",
        submit="Send invitation",
        back=actor.url("people"),
        done="Invitation sent." + (in_files if settings.MAIL_TO_FILES and not settings.DEMO else ""),
    )


@allow(Role.MANAGER)
def withdraw_invitation(request: HttpRequest, actor: Actor, invitation_id: UUID) -> HttpResponse:
    invitation = get_object_or_404(actor.tenant.invitations, pk=invitation_id)
    return button_action(
        request,
        lambda: memberships.withdraw_invitation(actor, invitation),
        back=actor.url("people"),
        done="Invitation withdrawn.",
    )


@allow(Role.MANAGER)
def change_rights(request: HttpRequest, actor: Actor, membership_id: UUID) -> HttpResponse:
    membership = get_object_or_404(actor.tenant.memberships, pk=membership_id, role__in=SUPPLIERS)
    return button_action(
        request,
        lambda: memberships.change_rights(actor, membership),
        back=actor.url("people"),
        done="Rights changed.",
    )


@allow(Role.MANAGER)
def duties(request: HttpRequest, actor: Actor, membership_id: UUID) -> HttpResponse:
    own = actor.tenant.memberships.filter(role__in=UTILITY_STAFF)
    membership = get_object_or_404(own, pk=membership_id)
    person = membership.person
    held = sorted(own.filter(person=person).values_list("role", flat=True))
    initial = {
        "duties": Role.UTILITY.value if Role.UTILITY in held else " ".join(held),
        "utilities": membership.utilities,
    }
    return form_page(
        request,
        bound(request, RightsForm, tenant=actor.tenant, initial=initial),
        lambda data: rights.set_rights(
            actor, person, roles=data["duties"].split(), utilities=data.get("utilities", [])
        ),
        title=f"Change the rights of {person.name}",
        intro="The change applies to this person's open sessions and API tokens too.",
        submit="Save rights",
        back=actor.url("people"),
        done=f"The rights of {person.name} were changed.",
    )


@allow(Role.MANAGER)
def remove(request: HttpRequest, actor: Actor, membership_id: UUID) -> HttpResponse:
    membership = get_object_or_404(actor.tenant.memberships, pk=membership_id)
    sent = memberships.open_invitations_from(actor.tenant, membership.person)
    invited = listed(sent.values_list("email", flat=True)) if membership.role == Role.MANAGER else ""
    stopped = f" Their invitations to {invited} will stop working until a manager resends them."
    return form_page(
        request,
        bound(request, forms.Form),
        lambda _: memberships.remove(actor, membership),
        title=f"Remove {membership.person.name}",
        intro=f"This person immediately loses the role “{membership.get_role_display()}” and their API "
        "tokens. "
        "Bids that they confirmed still stand." + (stopped if invited else ""),
        submit="Remove person",
        back=actor.url("people"),
        done=f"{membership.person.name} was removed.",
    )


@guarded_by("the invitation's token")
def invitation(request: HttpRequest, slug: str, token: str) -> HttpResponse:
    tenant = Tenant.objects.filter(slug=slug).first()
    found = memberships.open_invitation(tenant, token) if tenant else None
    if found is None:
        return render(request, "tenants/invitation_spent.html", status=404)
    existing = Person.objects.filter(email=found.email).first()
    sign_on = ""
    if found.role in SIGN_ON_ROLES and not request.user.is_authenticated and provider_of(found.tenant):
        sign_on = found.tenant.url("sign-on-invited", token)
    if existing and not request.user.is_authenticated:
        return redirect_to_login(request.get_full_path())
    if existing and request.user != existing:
        return render(request, "tenants/invitation_spent.html", {"meant_for": found.email}, status=403)
    home = found.tenant.url("home")
    request.tenant = found.tenant  # type: ignore[attr-defined]

    def join(data: dict[str, Any]) -> object:
        person = memberships.accept(found, person=existing, password=data.get("password"))
        return None if existing else perform_login(request, person, redirect_url=home)

    at_company = f" for {found.company}" if found.company else ""
    return form_page(
        request,
        bound(request, forms.Form if existing else NewPasswordForm),
        join,
        title=f"Join {found.tenant}",
        intro=f"{found.email} is invited{at_company} with the role “{found.get_role_display()}”.",
        submit="Accept invitation",
        back=home,
        template="tenants/invitation.html",
        sign_on=sign_on,
    )
