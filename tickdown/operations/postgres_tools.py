"""Running pg_dump and pg_restore, and keeping them away from a transaction pooler."""

import os
import shutil
import subprocess
from contextlib import closing
from ipaddress import ip_address
from typing import Any

import psycopg2
from django.core.management import CommandError
from django.db import connection

Address = dict[str, str]
_VARIABLES = {"dbname": "PGDATABASE"}
_IDENTITY = "SELECT pg_postmaster_start_time(), current_database()"


def run_tool(*command: str) -> None:
    if not shutil.which(command[0]):
        raise CommandError(f"{command[0]} is needed. Install PostgreSQL's client tools.")
    address = _configured()
    # These tools empty their session's search_path, and a pooler would hand that session to the site.
    if shares_sessions(address):
        address = _behind_the_pooler(address)
    # In the environment, where other users cannot read the password.
    variables = {_VARIABLES.get(key, f"PG{key.upper()}"): value for key, value in address.items()}
    if subprocess.run(command, env=os.environ | variables).returncode:
        raise CommandError(f"{command[0]} failed.")


def shares_sessions(address: Address | None = None) -> bool:
    """Whether two clients fail to keep a session each, as behind a pooler in transaction mode."""
    address = address or _configured()
    with _connect(address) as one, _connect(address) as other:
        # A pooler gives a client a made-up process id.
        if _ask(one, "SELECT pg_backend_pid()") == (one.get_backend_pid(),):
            return False
        seen = {(id(each), _ask(each, "SELECT pg_backend_pid()")) for each in (one, one, other, other) * 3}
    return not len(seen) == len({session for _, session in seen}) == 2


def _configured() -> Address:
    config = connection.settings_dict
    given = {key.lower(): config[key] for key in ("HOST", "PORT", "USER", "PASSWORD")}
    given |= {"dbname": config["NAME"]}
    given |= {key: value for key, value in config["OPTIONS"].items() if key.startswith("ssl")}
    return {key: str(value) for key, value in given.items() if value}


def _behind_the_pooler(pooler: Address) -> Address:
    """PostgreSQL says where it is. If that is its own loopback, it shares the pooler's host."""
    with _connect(pooler) as pooled:
        host, port = _ask(pooled, "SELECT host(inet_server_addr()), current_setting('port')")
        identity = _ask(pooled, _IDENTITY)
    direct = pooler | {"port": port, "dbname": identity[1]}
    if host and not ip_address(host).is_loopback:
        direct["host"] = host
    try:
        with _connect(direct) as own:
            if _ask(own, _IDENTITY) == identity and not shares_sessions(direct):
                return direct
    except psycopg2.OperationalError:
        pass
    raise CommandError(
        "DATABASE_URL names a transaction pooler, whose sessions this command would break for the "
        "site, and the server behind it cannot be reached in the same way. Nothing was done. Run the "
        "command again with a DATABASE_URL that names PostgreSQL itself."
    )


def _connect(address: Address) -> "closing[Any]":
    opened = psycopg2.connect(psycopg2.extensions.make_dsn(**address), connect_timeout=5)
    opened.autocommit = True
    return closing(opened)


def _ask(opened: Any, query: str) -> tuple[Any, ...]:
    with opened.cursor() as cursor:
        cursor.execute(query)
        return tuple(cursor.fetchone())
