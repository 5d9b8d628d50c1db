"""One ZIP file with a snapshot of the database, every upload that it refers to, and the signing keys."""

import hashlib
import os
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.db import connection

from formats.signatures import public_half
from tenants.models import Tenant, Upload
from tenants.signing import vault
from tenants.signing.keys import private_key


def _snapshot_name() -> str:
    return f"database.{connection.vendor}"


def back_up(target: Path) -> int:
    """Returns the number of uploads. They never change and are listed last, so the site may keep running."""
    with TemporaryDirectory(dir=target.parent) as folder:
        snapshot, draft = Path(folder, _snapshot_name()), Path(folder, "backup.zip")
        keys = _signing_keys()
        if connection.vendor == "postgresql":
            _run_postgres_tool("pg_dump", "--format=custom", f"--file={snapshot}")
        else:
            connection.ensure_connection()
            with closing(sqlite3.connect(snapshot)) as copy:
                connection.connection.backup(copy)
        paths = list(Upload.unscoped.values_list("path", flat=True))
        # Read before and after, so that the snapshot's key is there even if it is replaced meanwhile.
        keys |= _signing_keys()
        draft.touch(mode=0o600)
        with ZipFile(draft, "w", ZIP_DEFLATED) as archive:
            archive.write(snapshot, snapshot.name)
            for path, private in keys.items():
                archive.writestr(path, private)
            for path in paths:
                with default_storage.open(path) as file, archive.open(f"uploads/{path}", "w") as member:
                    shutil.copyfileobj(file, member)
        draft.replace(target)
    return len(paths)


def _signing_keys() -> dict[str, bytes]:
    # Few columns, since an operator may back up with new code before migrating.
    tenants = Tenant.objects.only("slug")
    keys = (private_key(tenant) for tenant in tenants)
    return {vault.path_of(public_half(key)): key.private_bytes_raw() for key in keys if key}


def restore(source: Path) -> int:
    if connection.introspection.table_names():
        raise CommandError("The database is not empty. Restore into a new one, before running `migrate`.")
    try:
        with ZipFile(source) as archive, TemporaryDirectory() as folder:
            if damaged := archive.testzip():
                raise BadZipFile(f"{damaged} is damaged")
            if _snapshot_name() not in archive.namelist():
                raise BadZipFile(f"it holds no {connection.display_name} database")
            _load(archive.extract(_snapshot_name(), folder))
            for name in archive.namelist():
                if name.startswith(f"{vault.FOLDER}/") and archive.getinfo(name).file_size == 32:
                    vault.store(Ed25519PrivateKey.from_private_bytes(archive.read(name)))
            call_command("migrate", verbosity=0)
            uploads = list(Upload.unscoped.all())
            for upload in uploads:
                _put_back(archive, upload)
    except (BadZipFile, KeyError, EOFError) as fault:
        raise CommandError(f"{source} is not a whole backup: {fault}.") from None
    return len(uploads)


def _load(snapshot: str) -> None:
    if connection.vendor == "postgresql":
        name = connection.settings_dict["NAME"]
        _run_postgres_tool(
            "pg_restore", "--no-owner", "--no-acl", "--single-transaction", f"--dbname={name}", snapshot
        )
    else:
        with closing(sqlite3.connect(snapshot)) as copy:
            copy.backup(connection.connection)


def _put_back(archive: ZipFile, upload: Upload) -> None:
    if not default_storage.exists(upload.path):
        with archive.open(f"uploads/{upload.path}") as member:
            file = File(member)
            file.size = upload.size
            default_storage.save(upload.path, file)
    with default_storage.open(upload.path) as stored:
        if hashlib.sha256(stored.read()).hexdigest() != upload.sha256:
            raise CommandError(f"The upload {upload.path} does not match its hash.")


def _run_postgres_tool(*command: str) -> None:
    config = connection.settings_dict
    # In the environment, where other users cannot read the password.
    given = {f"PG{key}": config[key] for key in ("HOST", "PORT", "USER", "PASSWORD")}
    given |= {"PGDATABASE": config["NAME"]}
    given |= {f"PG{key.upper()}": value for key, value in config["OPTIONS"].items() if key.startswith("ssl")}
    if not shutil.which(command[0]):
        raise CommandError(f"{command[0]} is needed. Install PostgreSQL's client tools.")
    variables = os.environ | {name: str(value) for name, value in given.items() if value}
    if subprocess.run(command, env=variables).returncode:
        raise CommandError(f"{command[0]} failed.")
