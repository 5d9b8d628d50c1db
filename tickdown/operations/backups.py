"""One ZIP file with a snapshot of the database, every upload that it refers to, and the signing keys."""

import hashlib
import json
import logging
import sqlite3
from collections.abc import Callable
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.core.files import File
from django.core.management import CommandError, call_command
from django.db import connection, transaction
from django.db.models import Max

from bidding.clock.restores import record_in_auctions
from formats.proof.chain import timestamp
from formats.proof.signatures import public_half
from tenants.accounts.tokens import is_marked_as_revoked
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.files import storage
from tenants.files.uploads import content_of
from tenants.models import ApiToken, AuditEntry, Tenant, Upload
from tenants.now import now
from tenants.program import restores
from tenants.signing import vault
from tenants.signing.keys import private_key
from tickdown.operations.postgres_tools import run_tool

logger = logging.getLogger(__name__)
Complain = Callable[[str], object]
# The first format has no such file.
_ABOUT, _FORMAT = "backup.json", "tickdown-backup/2"
# The paths of uploads that were already lost when the backup was made.
_LACKING = "lacking.json"
# A silent storage takes its whole time limit for each.
_MOST_FAILURES_AT_FIRST = 10


def _snapshot_name() -> str:
    return f"database.{connection.vendor}"


def back_up(target: Path, complain: Complain = logger.warning) -> int:
    """Returns the number of uploads. They never change and are listed last, so the site may keep running."""
    with TemporaryDirectory(dir=target.parent) as folder:
        snapshot, draft = Path(folder, _snapshot_name()), Path(folder, "backup.zip")
        keys, taken_at = _signing_keys(), now()
        if connection.vendor == "postgresql":
            run_tool("pg_dump", "--format=custom", f"--file={snapshot}")
        else:
            connection.ensure_connection()
            with closing(sqlite3.connect(snapshot)) as copy:
                connection.connection.backup(copy)
        uploads = list(Upload.unscoped.only("path", "sha256", "size"))
        # Read before and after, so that the snapshot's key is there even if it is replaced meanwhile.
        keys |= _signing_keys()
        draft.touch(mode=0o600)
        with ZipFile(draft, "w", ZIP_DEFLATED) as archive:
            archive.write(snapshot, snapshot.name)
            for path, private in keys.items():
                archive.writestr(path, private)
            lacking = _add_uploads(archive, uploads)
            archive.writestr(_ABOUT, json.dumps({"format": _FORMAT, "taken_at": timestamp(taken_at)}))
            archive.writestr(_LACKING, json.dumps(list(lacking)))
        draft.replace(target)
    for path, name in Upload.unscoped.filter(path__in=lacking).values_list("path", "name"):
        complain(f"The upload {path} ({name}) {lacking[path]}, so it is not in the backup.")
    return len(uploads) - len(lacking)


def _add_uploads(archive: ZipFile, uploads: list[Upload]) -> dict[str, str]:
    """Returns what is wrong with each that is left out. One lost file must not cost the whole backup."""
    lacking, errors = {}, []
    for tried, upload in enumerate(uploads, start=1):
        try:
            content = content_of(upload)
        except FileNotFoundError:
            lacking[upload.path] = "is missing"
        except storage.StorageFault as fault:
            errors.append(fault.__cause__ or TimeoutError("no answer in time"))
            lacking[upload.path] = f"cannot be read ({type(errors[-1]).__name__})"
        else:
            if hashlib.sha256(content).hexdigest() == upload.sha256:
                archive.writestr(f"uploads/{upload.path}", content)
            else:
                lacking[upload.path] = "does not match its hash"
        if len(errors) == tried == min(len(uploads), _MOST_FAILURES_AT_FIRST) > 1:
            raise OSError(f"no upload could be read from the storage ({errors[0]})")
    return lacking


def _signing_keys() -> dict[str, bytes]:
    # Few columns, since an operator may back up with new code before migrating.
    tenants = Tenant.objects.only("slug")
    keys = (private_key(tenant) for tenant in tenants)
    return {vault.path_of(public_half(key)): key.private_bytes_raw() for key in keys if key}


def restore(source: Path, complain: Complain = logger.warning) -> int:
    if connection.introspection.table_names():
        raise CommandError("The database is not empty. Restore into a new one, before running `migrate`.")
    try:
        with ZipFile(source) as archive, TemporaryDirectory() as folder:
            if damaged := archive.testzip():
                raise BadZipFile(f"{damaged} is damaged")
            if _snapshot_name() not in archive.namelist():
                raise BadZipFile(f"it holds no {connection.display_name} database")
            taken_at = _taken_at(archive)
            for name in archive.namelist():
                if name.startswith(f"{vault.FOLDER}/") and archive.getinfo(name).file_size == 32:
                    vault.store(Ed25519PrivateKey.from_private_bytes(archive.read(name)))
            _load(archive.extract(_snapshot_name(), folder))
            call_command("migrate", verbosity=0)
            # Before the uploads, so that a fault in one cannot leave a site that serves and tells nobody.
            record_restore(taken_at)
            lacking = set(json.loads(archive.read(_LACKING))) if _LACKING in archive.namelist() else set()
            restored = 0
            for upload in Upload.unscoped.all():
                if upload.path in lacking:
                    complain(f"The upload {upload.path} ({upload}) was lost before this backup was made.")
                else:
                    _put_back(archive, upload)
                    restored += 1
    except (BadZipFile, KeyError, EOFError, json.JSONDecodeError) as fault:
        raise CommandError(f"{source} is not a complete backup: {fault}.") from None
    return restored


def _taken_at(archive: ZipFile) -> datetime:
    if _ABOUT not in archive.namelist():
        # Django runs the command in UTC, so that is the zone of the file's own time.
        return datetime(*archive.getinfo(_snapshot_name()).date_time, tzinfo=UTC)
    about = json.loads(archive.read(_ABOUT))
    if about["format"] != _FORMAT:
        raise CommandError(
            "This backup was made by a later version of Tickdown. Restore it with that version."
        )
    return datetime.fromisoformat(about["taken_at"])


def record_restore(taken_at: datetime) -> None:
    """Logs that the database has gone back to that time, and tells everyone."""
    # The snapshot begins a moment after its time is read, and what it holds was not lost.
    latest = AuditEntry.unscoped.aggregate(at=Max("at"))["at"] or taken_at
    backup_at = min(max(taken_at, latest), now())
    actors = [Actor.system(tenant, "the operator") for tenant in Tenant.objects.all()]
    revoked = {actor.tenant: _revoked_since(actor.tenant) for actor in actors}
    with transaction.atomic():
        for actor in actors:
            with changing_tenant(actor) as change:
                logged = restores.log_restore(change, backup_at)
                for token in revoked[actor.tenant]:
                    restores.withdraw_token(change, token)
                restores.tell_everyone(change, logged)
                record_in_auctions(actor, backup_at)


def _revoked_since(tenant: Tenant) -> list[ApiToken]:
    try:
        return list(filter(is_marked_as_revoked, restores.working_tokens(tenant)))
    except storage.StorageFault:
        # The restore must still be logged, and the manager's review lists every token.
        return []


def _load(snapshot: str) -> None:
    if connection.vendor == "postgresql":
        # An empty address leaves all of it to the environment.
        run_tool(
            "pg_restore", "--no-owner", "--no-acl", "--single-transaction", "--dbname=postgresql://", snapshot
        )
    else:
        with closing(sqlite3.connect(snapshot)) as copy:
            copy.backup(connection.connection)


def _put_back(archive: ZipFile, upload: Upload) -> None:
    if not storage.exists(upload.path):
        with archive.open(f"uploads/{upload.path}") as member:
            file = File(member)
            file.size = upload.size
            storage.write(upload.path, file)
    if hashlib.sha256(content_of(upload)).hexdigest() != upload.sha256:
        raise CommandError(f"The upload {upload.path} does not match its hash.")
