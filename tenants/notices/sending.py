"""Notices are read in the site. The mail says only that one is waiting."""

from collections.abc import Iterable

from django.db.models import IntegerField, QuerySet, UUIDField

from formats.values.text import single_periods
from tenants.actors import Actor, UtilityLike, limit_of
from tenants.background import live_events
from tenants.changes import Change
from tenants.models import Company, Mail, Notice, Person, Role, Tenant
from tenants.notices.mail import absolute, from_tenant, new_mail
from tenants.prepared import Prepared

_unread = Prepared(
    lambda tenant, person: Notice.of(tenant).filter(person=person, read=False).only("pk").order_by(),
    IntegerField,
    UUIDField,
)


def people_with(tenant: Tenant, *roles: Role) -> QuerySet[Person]:
    return Person.objects.filter(memberships__tenant=tenant, memberships__role__in=roles).distinct()


def people_for(tenant: Tenant, roles: Iterable[Role], *utilities: UtilityLike | None) -> list[Person]:
    """Those in `roles` who cover all of `utilities`. With none, those who cover the whole program."""
    found = tenant.memberships.filter(role__in=roles).select_related("person")
    actors = (Actor(tenant, "", each.person, utilities=limit_of([each])) for each in found)
    return list(dict.fromkeys(actor.own_person for actor in actors if actor.covers(*utilities or [None])))


def has_regulator(tenant: Tenant) -> bool:
    return people_with(tenant, Role.REGULATOR).filter(is_active=True).exists()


def has_utility(tenant: Tenant) -> bool:
    return people_with(tenant, Role.UTILITY).filter(is_active=True).exists()


def overseers_in_words(tenant: Tenant) -> list[str]:
    """Those of the utility and the regulator who have someone to be told."""
    return ["the utility"] * has_utility(tenant) + ["the regulator"] * has_regulator(tenant)


def people_of(*companies: Company) -> QuerySet[Person]:
    return Person.objects.filter(memberships__company__in=companies)


def notify(
    change: Change, people: Iterable[Person], subject: str, body: str, *, link: str = "", mail_line: str = ""
) -> None:
    """The subject and `mail_line` are mailed too, so they must hold nothing confidential."""
    tenant = change.actor.tenant
    recipients = list(people)
    subject, body = subject[:300], single_periods(body)
    notices = Notice.insert_all(
        Notice(
            tenant=tenant,
            person=person,
            at=change.now,
            subject=subject,
            body=body,
            link=link,
            mail_line=mail_line,
        )
        for person in recipients
    )
    Mail.objects.bulk_create(mail_for(tenant, notice) for notice in notices if notice.person.is_active)
    live_events.publish(*map(live_events.person_topic, recipients))


def mail_for(tenant: Tenant, notice: Notice) -> Mail:
    opening = "".join(f"{text}\n\n" for text in (notice.subject, notice.mail_line) if text)
    body = (
        f"{opening}A notice from {tenant} is waiting for you. Sign in to read it:\n"
        f"{absolute(tenant.url('notice', notice.pk))}\n"
    )
    mail = new_mail(notice.person.email, notice.subject, body, from_tenant(tenant))
    mail.notice = notice
    return mail


def notices_of(actor: Actor) -> QuerySet[Notice]:
    return Notice.of(actor.tenant).filter(person=actor.own_person)


def unread_count(actor: Actor) -> int:
    return _unread.count(actor.tenant.pk, actor.own_person.pk)
