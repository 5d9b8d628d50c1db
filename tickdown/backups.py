"""One ZIP file with a snapshot of the database and every upload that it refers to."""

import hashlib
import os
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.db import connection

from tenants.models import Upload


def _snapshot_name() -> str:
    return f"database.{connection.vendor}"


def back_up(target: Path) -> int:
    """Returns the number of uploads. They never change and are listed last, so the site may keep running."""
    with TemporaryDirectory(dir=target.parent) as folder:
        snapshot, draft = Path(folder, _snapshot_name()), Path(folder, "backup.zip")
        if connection.vendor == "postgresql":
            _run_postgres_tool("pg_dump", "--format=custom", f"--file={snapshot}")
        else:
            connection.ensure_connection()
            with closing(sqlite3.connect(snapshot)) as copy:
                connection.connection.backup(copy)
        paths = list(Upload.unscoped.values_list("path", flat=True))
        draft.touch(mode=0o600)
        with ZipFile(draft, "w", ZIP_DEFLATED) as archive:
            archive.write(snapshot, snapshot.name)
            for path in paths:
                with default_storage.open(path) as file, archive.open(f"uploads/{path}", "w") as member:
                    shutil.copyfileobj(file, member)
        draft.replace(target)
    return len(paths)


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
