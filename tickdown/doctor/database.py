"""The database, whether its commits last, and the clock that it keeps."""

import re
import shutil
import subprocess
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from bidding.models import Heartbeat, WebProcess
from formats.reading.limits import MEGABYTE
from formats.values.text import count, duration
from tenants.now import now
from tickdown.doctor.findings import Finding, described, fault, sound, warning
from tickdown.operations.monitoring import STALE_SECONDS
from tickdown.operations.postgres_tools import shares_sessions

_LEAST_FREE_MB = 500
_MOST_SKEW = timedelta(seconds=2)
# For the workers, a backup and an operator's own session.
_OTHER_CONNECTIONS = 20
# PostgreSQL's settings that must not be off, and what a crash may then do.
_DURABILITY = {
    "fsync": "corrupt the database",
    "synchronous_commit": "lose confirmed bids",
    "full_page_writes": "damage the database",
}


def database() -> Iterator[Finding]:
    try:
        executor = MigrationExecutor(connection)
    except DatabaseError as error:
        yield fault(
            "The database is not responding.", "Start it, or correct DATABASE_URL.", detail=described(error)
        )
        return
    faults = list(_postgres_faults() if connection.vendor == "postgresql" else _sqlite_faults())
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        faults.append(fault("The database's tables are missing or out of date.", "Run `tickdown migrate`."))
    yield from faults or [sound(f"{connection.display_name} is responding and is up to date.")]


def _postgres_faults() -> Iterator[Finding]:
    if _value("SHOW transaction_read_only") == "on":
        yield fault(
            "The database is read-only.", "Point DATABASE_URL at the primary server, and allow writes."
        )
    if shares_sessions():
        yield warning(
            "The database is behind a transaction pooler, so a frozen web process may go unnoticed.",
            "Point DATABASE_URL at PostgreSQL itself.",
        )
    if _value("SHOW lock_timeout") == "0":
        yield warning(
            "Lock waits have no time limit, so one stuck session could stop an auction.",
            "Connect without a pooler, and leave lock_timeout on in DATABASE_URL.",
        )
    if WebProcess._meta.db_table in connection.introspection.table_names():
        beating = WebProcess.objects.filter(heard_at__gt=now() - timedelta(seconds=STALE_SECONDS["web"]))
        copies = max(1, beating.filter(read_until__isnull=False).count())
        needed = copies * (2 * settings.WEB_THREADS + 5) + _OTHER_CONNECTIONS
        if (allowed := int(_value("SHOW max_connections"))) < needed:
            yield warning(
                "The database allows fewer connections than peak bidding may need.",
                "Raise max_connections, or lower TICKDOWN_WEB_THREADS.",
                detail=f"It allows {allowed}, and the site may use {needed}.",
            )


def _sqlite_faults() -> Iterator[Finding]:
    yield from short_of_room(Path(connection.settings_dict["NAME"]).parent)


def short_of_room(folder: Path) -> Iterator[Finding]:
    if (free := shutil.disk_usage(folder).free // MEGABYTE) < _LEAST_FREE_MB:
        yield warning(
            "The database's disk is nearly full.", "Free some space.", detail=f"{folder} has {free} MB left."
        )


def durability() -> Iterator[Finding]:
    if connection.vendor == "postgresql":
        faults = [
            fault(f"A crash could {harm}.", f"Turn PostgreSQL's {name} on.")
            for name, harm in _DURABILITY.items()
            if _value(f"SHOW {name}") == "off"
        ]
    else:
        # In memory, its journal is too.
        is_safe = _value("PRAGMA journal_mode") == "wal" and _value("PRAGMA synchronous") >= 2
        mend = "Keep the SQLite file on a local disk."
        faults = [] if is_safe else [fault("A crash could lose confirmed bids.", mend)]
    yield from faults or [sound("The database is set to write each bid to disk before it is confirmed.")]


def backup_tools() -> Iterator[Finding]:
    if connection.vendor != "postgresql":
        yield sound("SQLite backups need no additional tools.")
        return
    server = int(_value("SHOW server_version_num")) // 10_000
    mend = f"Install the client tools of PostgreSQL {server} wherever `tickdown backup` runs."
    versions = {tool: _major_version(tool) for tool in ("pg_dump", "pg_restore")}
    dump, restore = versions.values()
    detail = ", ".join(
        f"{name}: {number or 'missing'}" for name, number in (versions | {"server": server}).items()
    )
    if dump and dump < server:
        yield fault(
            "pg_dump is older than the database server, so every backup would fail.", mend, detail=detail
        )
    elif not (dump and restore):
        yield warning("pg_dump or pg_restore is missing, and backups need both.", mend, detail=detail)
    elif restore < dump or server < dump:
        says = "pg_dump is newer than the database server or pg_restore, so a backup might not restore here."
        yield warning(says, mend, detail=detail)
    else:
        yield sound("pg_dump has the same major version as the database server.", detail=detail)


def _major_version(tool: str) -> int | None:
    try:
        answer = subprocess.run([tool, "--version"], capture_output=True, text=True, timeout=10)
    except OSError:
        return None
    found = re.search(r"\(PostgreSQL\) (\d+)", answer.stdout)
    return int(found[1]) if found else None


def clocks() -> Iterator[Finding]:
    beats = list(Heartbeat.objects.values_list("at", flat=True))
    before, deciding, after = timezone.now(), now(), timezone.now()
    # The time that the question took is not skew.
    skew = max(before - deciding, deciding - after)
    if (ahead := max(beats, default=deciding) - deciding) > _MOST_SKEW:
        yield fault(
            f"The clock that decides deadlines has gone back by {_span(ahead)} or more.",
            "Set the time on the database's host, and keep it set with NTP.",
        )
    elif skew > _MOST_SKEW:
        yield warning(
            f"This server and the database differ by {_span(skew)}. Deadlines follow the database.",
            "Run NTP on both, or sign-in codes may fail and rounds may close late.",
        )
    elif settings.DATABASE_TIME:
        yield sound(f"This server and the database agree to within {count(_MOST_SKEW.seconds, 'second')}.")
    else:
        yield sound("A single clock decides every deadline, and it has not gone back.")


def _span(gap: timedelta) -> str:
    return duration(round(gap.total_seconds()))


def _value(query: str) -> Any:
    with connection.cursor() as cursor:
        cursor.execute(query)
        return cursor.fetchone()[0]
