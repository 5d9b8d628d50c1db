"""A company asks for an account; the manager's approval invites its people."""

from typing import Any

from qualification.models import AccountRequest
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.errors import Refused
from tenants.models import Company, Role, Tenant
from tenants.notices.mail import from_tenant, new_mail
from tenants.notices.sending import notify, people_with
from tenants.people import memberships

MAX_WAITING = 500


def request_account(tenant: Tenant, *, company_name: str, phone: str, people: list[dict[str, Any]]) -> None:
    """Says nothing of whether the company is known: that it takes part is confidential."""
    with changing_tenant(Actor.system(tenant, "the public site")) as change:
        if tenant.account_requests.count() >= MAX_WAITING:
            raise Refused("Too many account requests are waiting for review. Please contact the manager.")
        tenant.account_requests.create(company_name=company_name, phone=phone, people=people, at=change.now)
        change.log("account.requested", company=company_name)
        body = f"{company_name} has requested an account."
        notify(
            change,
            people_with(tenant, Role.MANAGER),
            "An account request",
            body,
            link=tenant.url("account-requests"),
        )


def known_company(request: AccountRequest) -> Company | None:
    return request.tenant.suppliers().filter(name__iexact=request.company_name).first()


def approve(actor: Actor, request: AccountRequest, *, company: Company | None = None) -> None:
    """With `company`, the people join that one, whose name the request spelled differently."""
    with changing_tenant(actor) as change:
        company = company or known_company(request) or memberships.add_company(actor, request.company_name)
        for person in request.people:
            if not company.memberships.filter(person__email=person["email"].lower()).exists():
                memberships.invite(actor, company=company, **person)
        change.log("account.approved", company=company.name)
        request.delete()


def refuse(actor: Actor, request: AccountRequest, reason: str) -> None:
    with changing_tenant(actor) as change:
        change.log("account.refused", company=request.company_name, reason=reason)
        new_mail(
            request.people[0]["email"],
            "Your account request",
            f"{actor.tenant} did not approve your account request.\n\n{reason}\n",
            from_tenant(actor.tenant),
        ).save()
        request.delete()
