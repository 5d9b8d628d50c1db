"""What a restore from backup leaves in a tenant: its log entry, its notices and the manager's review."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, tzinfo
from uuid import UUID

from django.db.models import QuerySet

from formats.values.text import listed, moment
from tenants.actors import Actor
from tenants.changes import Change, changing_tenant, tenant_chain
from tenants.errors import Refused
from tenants.models import EVERYONE, ApiToken, AuditEntry, Person, Role, Tenant
from tenants.notices.sending import notify, people_with
from tenants.now import now

RESTORED, _REVIEWED = "system.restored", "restore.reviewed"


@dataclass(frozen=True, slots=True)
class Restore:
    at: datetime
    backup_at: datetime

    def sentence(self, zone: tzinfo) -> str:
        at, backup_at = (moment(time, zone, seconds=True) for time in (self.at, self.backup_at))
        return f"The auction system was restored on {at} from a backup taken on {backup_at}."


def restores_in(tenant: Tenant, chain: str) -> list[Restore]:
    """The earliest comes first."""
    entries = AuditEntry.of(tenant).filter(chain=chain, action=RESTORED)
    return [Restore(each.at, datetime.fromisoformat(each.content["data"]["backup_at"])) for each in entries]


def log_restore(change: Change, backup_at: datetime) -> Restore:
    change.log(RESTORED, backup_at=backup_at)
    return Restore(change.now, backup_at)


def number_series(tenant: Tenant, owner: UUID) -> str:
    """Eight characters to put before a count, such as a company's invoices.

    A restore winds the count back, and so starts a new series. That depends on the restore's time, since one
    backup may be restored twice.
    """
    restores = restores_in(tenant, tenant_chain(tenant))
    digits = hashlib.sha256(f"{owner} {restores[-1].at.timestamp()}".encode()).hexdigest() if restores else ""
    return (digits or owner.hex)[:8].upper()


def tell_everyone(change: Change, restore: Restore) -> None:
    tenant = change.actor.tenant
    news = f"{restore.sentence(tenant.zone)} Anything entered between those times was lost."
    advice = (
        "Resubmit anything that you submitted in that period, and repeat any change to your password, second "
        "factor or phone passphrase. Notices and invoices from that period are no longer on file. An invoice "
        "that is issued again gets a new number and replaces the lost one, so it must not be paid twice."
    )
    subject = "The auction system was restored from a backup"
    notify(change, people_with(tenant, *EVERYONE), subject, f"{news}\n\n{advice}", mail_line=news)
    tokens = working_tokens(tenant)
    for person in Person.objects.filter(api_tokens__in=tokens).distinct():
        names = listed(f"“{token.name}”" for token in tokens if token.person_id == person.pk)
        body = (
            f"{news}\n\nYou have these active API tokens: {names}. If you revoked one of them in that "
            "period, revoke it again. A token that you created in that period no longer works."
        )
        notify(change, [person], "Check your API tokens", body, link=tenant.url("tokens"))
    body = (
        f"{news}\n\nPeople who were removed and API tokens that were revoked in that period may have access "
        "again. Review both now."
    )
    managers, link = people_with(tenant, Role.MANAGER), tenant.url("restore-review")
    notify(change, managers, "Review people and API tokens after the restore", body, link=link)


def working_tokens(tenant: Tenant) -> QuerySet[ApiToken]:
    tokens = ApiToken.of(tenant).filter(expires_at__gt=now())
    return tokens.select_related("person").order_by("person__name", "name")


def unreviewed_restores(tenant: Tenant) -> list[Restore]:
    chain = tenant_chain(tenant)
    restores = restores_in(tenant, chain)
    last = restores and AuditEntry.of(tenant).filter(chain=chain, action=_REVIEWED).last()
    return restores[last.content["data"]["restores"] if last else 0 :]


def withdraw_token(change: Change, token: ApiToken) -> None:
    change.log("token.withdrawn", name=token.name, person=token.person.email)
    body = f"After the restore from a backup, your API token “{token.name}” was revoked. It no longer works."
    notify(change, [token.person], "An API token was revoked", body, link=change.actor.url("tokens"))
    token.delete()


def finish_review(actor: Actor, *, revoke: Iterable[ApiToken] = ()) -> None:
    actor.require(Role.MANAGER)
    with changing_tenant(actor) as change:
        if not unreviewed_restores(actor.tenant):
            raise Refused("No restore is waiting for review, so nothing was changed.")
        for token in working_tokens(actor.tenant).filter(pk__in=[token.pk for token in revoke]):
            withdraw_token(change, token)
        change.log(_REVIEWED, restores=len(restores_in(actor.tenant, change.chain)))
