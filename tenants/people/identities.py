"""Correcting a company's legal name, a person's address, and an invitation's."""

from allauth.account.models import EmailAddress

from formats.values.text import count
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.errors import Refused
from tenants.models import Company, Invitation, Membership, Person, Role
from tenants.notices.mail import from_tenant, new_mail
from tenants.notices.sending import has_utility, people_of, people_with
from tenants.people import memberships, provider_links
from tenants.people.companies import name_warnings
from tenants.safeguards.approvals import approvable
from tenants.safeguards.corrections import correct
from tenants.safeguards.intents import Intent, differences
from tenants.safeguards.warnings import warn


@approvable
def rename_company(actor: Actor, company: Company, *, name: str, reason: str = "") -> None:
    with changing_tenant(actor) as change:
        company = actor.tenant.suppliers().get(pk=company.pk)
        if actor.tenant.companies.filter(name__iexact=name).exclude(pk=company.pk).exists():
            raise Refused(f"There is already a company named {name}.", field="name")
        warn(change, name_warnings(actor.tenant, name, renamed=company))
        follows = [
            "Pages, award confirmations and future invoices will use the new name.",
            "Submitted applications, signed copies, transmitted reports and the audit log keep the old "
            "name, as "
            "does the record of any auction that has started.",
        ]
        if issued := company.invoices.count():
            follows.append(f"The old name stays on {count(issued, 'issued invoice')}.")
        # The utility knows a supplier by its application or its agreement.
        is_known = company.agreements.exists() or company.applications.filter(submissions__number=1).exists()
        tells_utility = is_known and has_utility(actor.tenant)
        told = [*people_of(company), *(people_with(actor.tenant, Role.UTILITY) if tells_utility else ())]
        intent = Intent(
            "A company's legal name is corrected",
            differences([("Legal name", company.name, name)]),
            follows,
            [f"The company's people{' and the utility' if tells_utility else ''}, with the reason."],
        )
        correct(change, company, intent, reason=reason, tell=told, link=actor.url("home"))
        company.name = name
        company.save(update_fields=["name"])


@approvable
def correct_person(actor: Actor, membership: Membership, *, name: str, email: str, reason: str = "") -> None:
    """Whoever reads the new address can reset the password, so the old one and the colleagues are told."""
    email = email.strip().lower()
    with changing_tenant(actor) as change:
        membership = actor.tenant.memberships.get(pk=membership.pk)
        person, old = membership.person, membership.person.email
        if person.is_staff or person.memberships.exclude(tenant=actor.tenant).exists():
            raise Refused(
                "This account is also used outside this program, so it cannot be changed from here. "
                "Invite the person again at the correct address, and then remove this entry."
            )
        follows = []
        if email != old:
            _check_address(membership, email)
            follows = [
                f"The person is signed out and will sign in as {email}, with the same password and "
                "second factor.",
                "All email, including password resets, will go to the new address.",
            ]
        company = membership.company
        colleagues = people_of(company) if company else people_with(actor.tenant, Role.MANAGER)
        intent = Intent(
            "A person's details are corrected",
            differences([("Name", person.name, name), ("Email", old, email)]),
            follows,
            [
                f"The person{', at both addresses' if follows else ''}.",
                f"Everyone at {company}." if company else "Every manager.",
            ],
            facts=[("Person", f"{person.name}, {old}")],
        )
        Person.objects.filter(pk=person.pk).update(name=name, email=email)
        told = [*colleagues, Person.objects.get(pk=person.pk)]
        correct(change, person, intent, reason=reason, tell=told, link=actor.url("home"))
        if email != old:
            EmailAddress.objects.filter(user=person).delete()
            EmailAddress.objects.create(user=person, email=email, verified=True, primary=True)
            actor.tenant.invitations.filter(email=old).delete()
            for each in person.memberships.all():
                each.own_row().update(sponsors=memberships.with_sponsor(each.sponsors, actor))
            change.log("person.readdressed", person=email, before=old)
            memberships.end_sessions(person)
            provider_links.forget(actor.tenant, person)
            body = (
                f"{name},\n\nThe manager of {actor.tenant} has changed your account's email address from "
                f"this one to {email}. If you did not expect this change, contact the manager and the "
                "help desk immediately.\n"
            )
            new_mail(old, "Your account's email address has changed", body, from_tenant(actor.tenant)).save()


def _check_address(membership: Membership, email: str) -> None:
    if Person.objects.filter(email=email).exists():
        raise Refused(
            f"{email} cannot be assigned to this account. Send an invitation to that address instead.",
            field="email",
        )
    company = membership.company
    if company and company.registrations.filter(auction__status="live", auction__kind="real").exists():
        raise Refused(
            f"{company} is bidding in a live auction, and this change would sign the person out. "
            "Correct the address after the auction.",
            field="email",
        )


@approvable
def correct_invitation(
    actor: Actor, invitation: Invitation, *, name: str, email: str, reason: str = ""
) -> None:
    email = email.strip().lower()
    with changing_tenant(actor) as change:
        invitation = memberships.waiting_invitation(actor, invitation)
        intent = Intent(
            "An invitation is corrected",
            differences([("Name", invitation.name, name), ("Email", invitation.email, email)]),
            ["The earlier link stops working."],
            [f"{email} gets a new link."],
            facts=[("Role", f"{invitation.get_role_display()} {invitation.company or ''}".strip())],
        )
        memberships.send_invitation(change, invitation, name=name, email=email)
        correct(change, invitation, intent, reason=reason)
