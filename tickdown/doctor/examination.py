"""Runs every check, side by side and within a limit."""

import threading
import time
from collections.abc import Callable, Iterator

from django.db import Error as DatabaseError
from django.db import connection

from tickdown.doctor import arrival, database, services, stream
from tickdown.doctor.findings import Finding, State, described, fault

Check = Callable[[], Iterator[Finding]]
LIMIT_SECONDS = 20.0
CHECKS: dict[str, Check] = {
    "Database": database.database,
    "Durability": database.durability,
    "Backups": database.backup_tools,
    "Redis": services.redis,
    "Workers": services.workers,
    "Storage": services.storage,
    "Mail": services.mail,
    "Signing key": services.signing_keys,
    "Clocks": database.clocks,
    "Arrival": arrival.arrival_times,
    "Live stream": stream.public_stream,
}


def examine() -> list[tuple[str, Finding]]:
    """Each finding, after its check's title."""
    results: dict[str, list[Finding]] = {}

    def run(title: str) -> None:
        results[title] = attempt(CHECKS[title])
        connection.close()

    # Daemons, so that a check that hangs cannot keep the process from ending.
    threads = [threading.Thread(target=run, args=(title,), daemon=True) for title in CHECKS]
    give_up = time.monotonic() + LIMIT_SECONDS
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(max(0, give_up - time.monotonic()))
    hung = fault(
        f"The check got no response in {LIMIT_SECONDS:g} seconds.",
        "Find the service that has hung, and restart it.",
    )
    return [(title, finding) for title in CHECKS for finding in results.get(title, [hung])]


def attempt(check: Check) -> list[Finding]:
    try:
        return list(check())
    except DatabaseError as error:
        return [Finding(State.UNTRIED, "This check needs the database.", detail=described(error))]
    except Exception as error:
        return [
            fault("The check itself failed.", "`tickdown doctor` gives the cause.", detail=described(error))
        ]
