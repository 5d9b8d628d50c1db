"""Companies, invitations and roles."""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import Any, Protocol

from allauth.account.models import EmailAddress
from django.contrib.auth.hashers import check_password, make_password
from django.db.models import F, QuerySet
from django.utils import timezone

from tenants.actors import Actor
from tenants.background import live_events
from tenants.changes import Change, changing_tenant
from tenants.errors import Refused
from tenants.models import (
    BUYERS,
    SUPPLIERS,
    UTILITY_STAFF,
    ApiToken,
    Company,
    Invitation,
    Mail,
    Membership,
    Person,
    Role,
    Tenant,
)
from tenants.notices.mail import absolute, from_tenant, new_mail
from tenants.people import provider_links
from tenants.people.companies import name_warnings
from tenants.people.rights import checked_limit, limit_in_words
from tenants.safeguards.approvals import approvable, is_asked_for, require_approval
from tenants.safeguards.intents import Intent
from tenants.safeguards.warnings import warn
from tenants.secrets import new_token, token_hash

INVITATION_DAYS = 14
_APPROVERS = (Role.MANAGER, *UTILITY_STAFF)


def create_person(email: str, name: str, password: str | None) -> Person:
    person = Person.objects.create_user(email, name, password)
    EmailAddress.objects.create(user=person, email=person.email, verified=True, primary=True)
    return person


def add_company(actor: Actor, name: str) -> Company:
    with changing_tenant(actor) as change:
        if Company.of(actor.tenant).filter(name__iexact=name).exists():
            raise Refused(f"There is already a company named {name}.", field="name")
        warn(change, name_warnings(actor.tenant, name))
        change.log("company.added", company=name)
        return Company.insert(tenant=actor.tenant, name=name)


def grant(
    actor: Actor,
    person: Person,
    role: str,
    company: Company | None = None,
    *,
    utilities: Iterable[object] = (),
    sponsors: Sequence[str] = (),
) -> Membership:
    """Gives an existing account a role directly, without an invitation."""
    with changing_tenant(actor) as change:
        limit = checked_limit(actor.tenant, [role], utilities)
        _check_compatible(actor.tenant, person.email, role, company, limit)
        if actor.person and role in _APPROVERS and is_asked_for(actor.tenant):
            raise Refused("Dual approval is on, so this role can be given only by an approved invitation.")
        change.log(
            "role.granted",
            person=person.email,
            role=role,
            company=company and company.name,
            **_logged_limit(actor.tenant, limit),
        )
        return Membership.insert(
            tenant=actor.tenant,
            person=person,
            role=role,
            company=company,
            utilities=limit,
            sponsors=with_sponsor(sponsors, actor),
        )


def with_sponsor(sponsors: Sequence[str], actor: Actor) -> list[str]:
    return sorted({*sponsors, *([str(actor.person.pk)] if actor.person else [])})


def _logged_limit(tenant: Tenant, limit: Sequence[str]) -> dict[str, Any]:
    return {"utilities": limit_in_words(tenant, limit)} if limit else {}


@approvable
def invite(
    actor: Actor,
    *,
    email: str,
    name: str,
    role: str,
    company: Company | None = None,
    utilities: Sequence[str] = (),
) -> None:
    """The link goes by mail alone: whoever holds it can open an account under that address."""
    email = email.lower()
    with changing_tenant(actor) as change:
        limit = checked_limit(actor.tenant, [role], utilities)
        _check_compatible(actor.tenant, email, role, company, limit)
        if role in _APPROVERS:
            # Otherwise one person could invite a second address, and approve their own steps.
            intent = Intent(
                f"Invite {name} as {Role(role).label.lower()}",
                follows=[
                    "Anyone with access to that mailbox can join, and can then approve other people's "
                    "proposals."
                ],
                told=[f"{email}, with a link to join."],
                facts=[("Limited to", limit_in_words(actor.tenant, limit))] if limit else [],
            )
            require_approval(change, intent, roles=BUYERS)
        send_invitation(
            change,
            Invitation(tenant=actor.tenant, role=role, company=company, utilities=limit),
            name=name,
            email=email,
        )


def send_invitation(change: Change, invitation: Invitation, *, name: str, email: str) -> None:
    """Saves the invitation and mails a new link. Any earlier link stops working."""
    actor, role, company = change.actor, invitation.role, invitation.company
    _check_compatible(actor.tenant, email, role, company, invitation.utilities)
    actor.tenant.invitations.filter(email=email, role=role).exclude(pk=invitation.pk).delete()
    token, invitation.token_hash = new_token()
    invitation.name, invitation.email, invitation.sent_by = name, email, actor.person
    invitation.expires_at = change.now + timedelta(days=INVITATION_DAYS)
    invitation.sponsors = with_sponsor(invitation.sponsors, actor)
    invitation.save()
    limit = _logged_limit(actor.tenant, invitation.utilities)
    change.log("person.invited", person=email, role=role, company=company and company.name, **limit)
    # Earlier mail holds a link that no longer works, so it is neither tried nor listed again.
    earlier = Mail.objects.filter(invitation=invitation)
    earlier.exclude(failure="").delete()
    earlier.update(invitation=None)
    mail = new_mail(
        email,
        f"Your invitation to {actor.tenant.name}",
        f"{name},\n\nYou are invited to join {actor.tenant.name} with the role “{Role(role).label}”.\n"
        f"Use this link to accept. It works once and expires in {INVITATION_DAYS} days:\n"
        f"{absolute(actor.url('invitation', token))}\n",
        from_tenant(actor.tenant),
    )
    mail.invitation = invitation
    mail.save()


def waiting_invitation(actor: Actor, invitation: Invitation) -> Invitation:
    if found := actor.tenant.invitations.filter(pk=invitation.pk).first():
        return found
    raise Refused("This invitation has been used or withdrawn.")


def resend_invitation(actor: Actor, invitation: Invitation) -> None:
    with changing_tenant(actor) as change:
        invitation = waiting_invitation(actor, invitation)
        send_invitation(change, invitation, name=invitation.name, email=invitation.email)


def withdraw_invitation(actor: Actor, invitation: Invitation) -> None:
    with changing_tenant(actor) as change:
        change.log("invitation.withdrawn", person=invitation.email, role=invitation.role)
        invitation.delete()


def open_invitation(tenant: Tenant, token: str) -> Invitation | None:
    """The unexpired invitation whose link contains `token`, if there is one."""
    return tenant.invitations.filter(token_hash=token_hash(token), expires_at__gt=timezone.now()).first()


def accept(invitation: Invitation, *, person: Person | None = None, password: str | None = None) -> Person:
    """Uses up the invitation and grants its role, creating an account unless `person` is given."""
    actor = Actor.system(invitation.tenant, invitation.email)
    with changing_tenant(actor):
        unchanged = invitation.tenant.invitations.filter(pk=invitation.pk, token_hash=invitation.token_hash)
        if not unchanged.delete()[0]:
            raise Refused("This invitation has already been used, or its link no longer works.")
        person = person or create_person(invitation.email, invitation.name, password)
        grant(
            actor,
            person,
            invitation.role,
            invitation.company,
            utilities=invitation.utilities,
            sponsors=invitation.sponsors,
        )
    return person


def change_rights(actor: Actor, membership: Membership) -> None:
    """Swap a supplier's person between bidding and view-only."""
    with changing_tenant(actor) as change:
        membership.role = Role.VIEWER if membership.role == Role.BIDDER else Role.BIDDER
        membership.save(update_fields=["role"])
        change.log("role.changed", person=membership.person.email, role=membership.role)
        live_events.publish(live_events.person_topic(membership.person))


def remove(actor: Actor, membership: Membership) -> None:
    """Removes one role, and revokes the person's API tokens. The last manager cannot be removed."""
    with changing_tenant(actor) as change:
        managers = actor.tenant.memberships.filter(role=Role.MANAGER)
        if membership.role == Role.MANAGER and managers.count() == 1:
            raise Refused("This is the only manager. Invite another manager first.")
        change.log("role.removed", person=membership.person.email, role=membership.role)
        membership.delete()
        if membership.role == Role.MANAGER:
            stop_invitations(change, membership.person)
        _cut_off(change, membership.person)


def open_invitations_from(tenant: Tenant, sender: Person) -> QuerySet[Invitation]:
    return tenant.invitations.filter(sent_by=sender, expires_at__gt=timezone.now())


def stop_invitations(change: Change, sender: Person) -> None:
    """Their links stop working. They stay listed, so that another manager can send the good ones again."""
    for invitation in open_invitations_from(change.actor.tenant, sender):
        invitation.token_hash, invitation.expires_at = new_token()[1], change.now
        invitation.save()
        Mail.objects.filter(invitation=invitation, sent_at=None).delete()
        change.log("invitation.stopped", person=invitation.email, sender=sender.email)


def _cut_off(change: Change, person: Person) -> None:
    tenant = change.actor.tenant
    ApiToken.of(tenant).filter(person=person).delete()
    tenant.invitations.filter(email=person.email).delete()
    if not tenant.memberships.filter(person=person).exists():
        # They may come back in another role, in which these would be someone else's secrets.
        person.notices.filter(tenant=tenant).delete()
        provider_links.forget(tenant, person)
    # One tenant's manager must not sign a bidder out of another tenant's auction.
    if not person.memberships.exists():
        end_sessions(person)
    live_events.publish(live_events.person_topic(person), event=live_events.RECHECK)


def end_sessions(person: Person) -> None:
    """Signs the person out of every browser, in every program."""
    Person.objects.filter(pk=person.pk).update(session_epoch=F("session_epoch") + 1)
    live_events.publish(live_events.person_topic(person), event=live_events.RECHECK)


def hash_passphrase(actor: Actor, passphrase: str) -> str:
    if actor.own_person.check_password(passphrase):
        raise Refused(
            "The passphrase must not be your password. Choose words that you can say over the phone.",
            field="passphrase",
        )
    return make_password(_as_spoken(passphrase))


def set_passphrase(actor: Actor, passphrase: str) -> None:
    hashed = hash_passphrase(actor, passphrase)
    with changing_tenant(actor) as change:
        actor.own_company.memberships.filter(person=actor.own_person).update(passphrase_hash=hashed)
        change.log("passphrase.set")


class HasPassphrase(Protocol):
    @property
    def passphrase_hash(self) -> str: ...


def passphrase_matches(membership: HasPassphrase, passphrase: str) -> bool:
    return check_password(_as_spoken(passphrase), membership.passphrase_hash)


def _as_spoken(passphrase: str) -> str:
    # Case, spaces and punctuation cannot be heard.
    return "".join(filter(str.isalnum, passphrase.casefold()))


def _check_compatible(
    tenant: Tenant, email: str, role: str, company: Company | None, limit: Sequence[str]
) -> None:
    if (role in SUPPLIERS) != (company is not None):
        raise Refused(
            "Select a company for a bidder role, and no company for any other role.", field="company"
        )
    limits = dict(tenant.memberships.filter(person__email=email).values_list("role", "utilities"))
    held = set(limits)
    if role in held:
        raise Refused(f"{email} already has this role.", field="email")
    if held and (role in SUPPLIERS or held.intersection(SUPPLIERS)):
        raise Refused(
            f"{email} already has a role in this program, and a bidder role cannot be combined with any "
            "other role.",
            field="email",
        )
    together = {role, *held}
    if held and together & {Role.AUDITOR, Role.ADVOCATE}:
        raise Refused(
            f"{email} already has a role in this program, and an auditor or a reports-only regulator "
            "cannot hold any other role.",
            field="email",
        )
    if any(each != list(limit) for each in limits.values()):
        raise Refused(
            f"{email} already has a role in this program that covers different utilities. Use “Change "
            "rights” on the People page instead.",
            field="email",
        )
    if tenant.requires_sign_on and Role.REGULATOR in together and held:
        raise Refused(
            "This program requires single sign-on for its staff, and a regulator cannot use it, so "
            f"{email} cannot hold both roles.",
            field="email",
        )
