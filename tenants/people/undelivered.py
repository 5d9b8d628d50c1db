"""Notices and invitations whose mail did not go, and sending them again."""

from dataclasses import dataclass
from datetime import timedelta

from django.db.models import Q, QuerySet

from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.errors import Refused
from tenants.models import Mail, Membership, Tenant
from tenants.notices.sending import mail_for
from tenants.now import now
from tenants.people.memberships import send_invitation

# Many servers turn a first attempt away on purpose.
_ORDINARY_DELAY = timedelta(minutes=10)


@dataclass(frozen=True, slots=True)
class Unreached:
    membership: Membership
    # The newest first.
    mails: list[Mail]


def _failed() -> QuerySet[Mail]:
    late = Q(due_at=None) | Q(queued_at__lte=now() - _ORDINARY_DELAY)
    return Mail.objects.filter(late, sent_at=None).exclude(failure="").order_by("-queued_at", "-pk")


def failed_notices(tenant: Tenant) -> QuerySet[Mail]:
    """One that has been read on the site has arrived after all."""
    members = tenant.memberships.filter(person__is_active=True).values("person")
    mails = _failed().filter(notice__tenant=tenant, notice__read=False, notice__person__in=members)
    return mails.select_related("notice__person")


def failed_invitations(tenant: Tenant) -> QuerySet[Mail]:
    return _failed().filter(invitation__tenant=tenant).select_related("invitation__company")


def unreached(tenant: Tenant) -> list[Unreached]:
    mails: dict[object, list[Mail]] = {}
    for mail in failed_notices(tenant):
        assert mail.notice
        mails.setdefault(mail.notice.person_id, []).append(mail)
    members = tenant.memberships.filter(person__in=list(mails)).select_related("person", "company")
    by_person = {member.person_id: member for member in members.order_by("person__name")}
    return [Unreached(member, mails[person]) for person, member in by_person.items()]


def send_again(actor: Actor, membership: Membership | None = None) -> None:
    """To the person's present address. With no `membership`, to everyone, and invitations get new links."""
    with changing_tenant(actor) as change:
        people = [
            each
            for each in unreached(actor.tenant)
            if membership is None or each.membership.person_id == membership.person_id
        ]
        invited = [] if membership else [mail.invitation for mail in failed_invitations(actor.tenant)]
        if not people and not invited:
            raise Refused("There is no undelivered mail to resend.")
        for each in people:
            notices = [mail.notice for mail in reversed(each.mails) if mail.notice]
            Mail.objects.filter(pk__in=[mail.pk for mail in each.mails]).delete()
            Mail.objects.bulk_create(mail_for(actor.tenant, notice) for notice in notices)
            change.log("mail.resent", person=each.membership.person.email, notices=len(notices))
        for invitation in filter(None, invited):
            send_invitation(change, invitation, name=invitation.name, email=invitation.email)


def set_aside(actor: Actor, membership: Membership, *, reason: str) -> None:
    """The person was reached some other way. Mail that is still being tried goes on being tried."""
    with changing_tenant(actor) as change:
        if not (
            notices := failed_notices(actor.tenant)
            .filter(notice__person=membership.person)
            .update(notice=None)
        ):
            raise Refused("This person no longer has any undelivered mail.")
        change.log("mail.set_aside", person=membership.person.email, notices=notices, reason=reason)
