"""Making, replacing and using the key. The program's log is the register of its public keys."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.db import connection, transaction

from formats.proof.signatures import KEY_LABEL, Signature
from tenants.actors import Actor
from tenants.changes import changing_tenant, tenant_chain
from tenants.errors import Refused
from tenants.files import storage
from tenants.models import EVERYONE, AuditEntry, Role, Tenant
from tenants.notices.sending import notify, people_with
from tenants.signing import vault

logger = logging.getLogger(__name__)
_PATIENCE_SECONDS, _RETRY_SECONDS = 2, 10
# When each key that the storage failed to give may be asked for again, on the monotonic clock.
_next_try: dict[str, float] = {}


@dataclass(frozen=True, slots=True)
class Key:
    public: str
    made_at: datetime
    replaced_at: datetime | None
    # It was replaced because someone else may have it.
    exposed: bool


def keys_of(tenant: Tenant) -> list[Key]:
    """The one in use comes first."""
    keys, replaced_at, exposed = [], None, False
    entries = AuditEntry.of(tenant).filter(
        chain=tenant_chain(tenant), action__in=("key.created", "key.replaced")
    )
    for entry in entries.order_by("-number"):
        data = entry.content["data"]
        keys.append(Key(data["key"], entry.at, replaced_at, exposed))
        replaced_at, exposed = entry.at, data.get("exposed", False)
    return keys


def public_key(tenant: Tenant) -> str:
    return next((key.public for key in keys_of(tenant)), "")


def key_notice(tenant: Tenant) -> str:
    """For a mail, which leaves its reader with a copy that the site cannot change."""
    public = public_key(tenant)
    advice = "Keep this email. You can use this key to verify the program's receipts and fingerprints."
    return f"{KEY_LABEL}: {public}\n{advice}" if public else ""


def private_key(tenant: Tenant) -> Ed25519PrivateKey | None:
    """None if it cannot be read. Inside a transaction, only a key that this process remembers can be."""
    if storage.in_transaction():
        return vault.remembered(public_key(tenant))
    tried = ""
    # It may be replaced between the two reads.
    while (public := public_key(tenant)) != tried:
        with suppress(storage.StorageFault):
            if private := vault.load(tried := public):
                return private
    logger.error("The signing key of %s cannot be read from the storage.", tenant.slug)
    return None


def key_at_hand(tenant: Tenant) -> Ed25519PrivateKey | None:
    """From memory, or after a short wait for the storage. Call it before a transaction that may sign."""
    public = public_key(tenant)
    if vault.remembered(public) or storage.in_transaction() or time.monotonic() < _next_try.get(public, 0):
        return vault.remembered(public)
    try:
        private = vault.load(public, seconds=_PATIENCE_SECONDS) if public else None
    except storage.StorageFault:
        _next_try[public] = time.monotonic() + _RETRY_SECONDS
        return None
    # It may have been replaced between the two reads.
    return private or (key_at_hand(tenant) if public_key(tenant) != public else None)


def sign(tenant: Tenant, message: bytes) -> Signature | None:
    """None without the key: a fault in the storage must not stop a round, or keep back a receipt."""
    private = key_at_hand(tenant)
    return Signature.of(message, private) if private else None


@contextmanager
def _new_key(tenant: Tenant) -> Iterator[str]:
    """Stored before the lock is taken, and deleted again unless the block makes it the tenant's key."""
    public = vault.store(Ed25519PrivateKey.generate())
    try:
        yield public
    finally:
        if public not in (key.public for key in keys_of(tenant)):
            vault.forget(public)


def ensure_key(tenant: Tenant) -> None:
    if not keys_of(tenant):
        with _new_key(tenant) as public, changing_tenant(Actor.system(tenant, "the site")) as change:
            if not keys_of(tenant):
                change.log("key.created", key=public)


def key_for_new_tenant(instance: Tenant, created: bool, raw: bool, **_: object) -> None:
    if created and not raw:
        storage.outside_transaction(lambda: ensure_key(instance))


def keys_for_upgraded_tenants(**_: object) -> None:
    # Imported here, since only `migrate` needs it.
    from django.db.migrations.executor import MigrationExecutor

    executor = MigrationExecutor(connection)
    # Part of the way through the migrations, the tables do not match the models.
    unapplied = executor.migration_plan(executor.loader.graph.leaf_nodes())
    if not unapplied:
        for tenant in Tenant.objects.all():
            ensure_key(tenant)


def replace_key(actor: Actor, *, replaces: str, exposed: bool, reason: str) -> None:
    """Old signatures still verify, since the old public half stays listed. Nothing can make new ones."""
    actor.require(Role.MANAGER)
    with _new_key(actor.tenant) as public, changing_tenant(actor) as change:
        if public_key(actor.tenant) != replaces:
            raise Refused("The key has been replaced since this page was opened. Nothing more was changed.")
        change.log("key.replaced", key=public, replaces=replaces, exposed=exposed, reason=reason)
        old = (
            "The old key may have been compromised, so trust it only on files that you received before "
            "the compromise."
            if exposed
            else "Signatures made with the old key remain valid."
        )
        line = key_notice(actor.tenant)
        notify(
            change,
            people_with(actor.tenant, *EVERYONE),
            "The signing key was replaced",
            f"A new key is in use. {old} Keep any email that lists an earlier key.\n\n{line}\n\n"
            f"Reason: {reason}",
            mail_line=line,
        )
        if replaces:
            transaction.on_commit(lambda: vault.forget(replaces), robust=True)
