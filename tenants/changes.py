"""The shape of every write: a named actor, a transaction, the lock, the change, its audit entry."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

from django.db import transaction
from django.db.models import CharField
from django.http import Http404

from formats.proof.chain import FIRST_HASH, entry_text, next_hash
from tenants.actors import Actor
from tenants.models import AuditEntry, Role, Tenant
from tenants.now import now
from tenants.prepared import Prepared

_last_entry = Prepared(
    lambda chain: AuditEntry.in_chain(chain).only("number", "hash").order_by("-number")[:1],
    CharField,
)


@dataclass
class Change:
    """Exists only while its chain's lock is held, which keeps the chain from forking."""

    actor: Actor
    chain: str
    now: datetime
    # Set inside `logging_together`.
    unsaved: list[AuditEntry] | None = field(default=None, kw_only=True)

    @property
    def today(self) -> date:
        return self.now.astimezone(self.actor.tenant.zone).date()

    def log(self, action: str, /, *, by: str | None = None, **data: Any) -> AuditEntry:
        if self.actor.has(Role.AUDITOR, Role.ADVOCATE) and not action.startswith("token."):
            # Every change is logged, so this makes every service refuse these roles.
            raise Http404
        number, previous = self.head()
        content = {
            "chain": self.chain,
            "number": number + 1,
            "at": self.now,
            "actor": by or self.actor.name,
            "action": action,
            "data": data,
        }
        body = entry_text(content)
        entry = AuditEntry(
            tenant=self.actor.tenant,
            chain=self.chain,
            number=number + 1,
            at=self.now,
            action=action,
            body=body,
            hash=next_hash(previous, body),
        )
        if self.unsaved is None:
            entry.save()
        else:
            self.unsaved.append(entry)
        return entry

    @contextmanager
    def logging_together(self) -> Iterator[None]:
        """The block's entries are inserted at its end, so it must not roll back to a savepoint."""
        self.unsaved = []
        yield
        AuditEntry.insert_all(self.unsaved)
        self.unsaved = None

    def head(self) -> tuple[int, str]:
        last = self.unsaved[-1] if self.unsaved else _last_entry.first(self.chain)
        return (last.number, last.hash) if last else (0, FIRST_HASH)


def tenant_chain(tenant: Tenant) -> str:
    return f"tenant:{tenant.pk}"


@contextmanager
def changing_tenant(actor: Actor) -> Iterator[Change]:
    """A write that needs an auction's lock too takes this one first."""
    with transaction.atomic():
        Tenant.objects.select_for_update(no_key=True).only("pk").get(pk=actor.tenant.pk)
        yield Change(actor, tenant_chain(actor.tenant), now())
