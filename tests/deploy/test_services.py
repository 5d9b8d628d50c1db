"""Against a real pgbouncer, and a real Redis with TLS."""

import os
import shutil
import tempfile
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import psycopg2
import pytest
from django.db import connection

from tests.commands import tickdown
from tests.deploy.proxy import Certificate
from tests.processes import free_port, needs_services
from tests.programme import Programme
from tickdown.doctor.database import database
from tickdown.operations import postgres_tools
from trials.cluster import Process, wait_for

pytestmark = [pytest.mark.exhaustive, needs_services]


@contextmanager
def started(process):
    process.start()
    try:
        wait_for(process.is_listening, process.name)
        yield
    finally:
        process.kill()


@contextmanager
def pgbouncer(dbname, mode="transaction"):
    """Yields its address, where the database has another name."""
    config, port = connection.settings_dict, free_port()
    target = {key.lower(): config[key] for key in ("HOST", "PORT", "USER", "PASSWORD") if config[key]}
    with tempfile.TemporaryDirectory() as name:
        (folder := Path(name)).chmod(0o755)
        (folder / "pool.ini").write_text(
            f"[databases]\npooled = {psycopg2.extensions.make_dsn(dbname=dbname, **target)}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
            f"auth_type = any\npool_mode = {mode}\nignore_startup_parameters = options\n"
        )
        program = shutil.which("pgbouncer") or "/usr/sbin/pgbouncer"
        # It will not run as root.
        user = "nobody" if os.geteuid() == 0 else None
        with started(Process("pgbouncer", [program, "pool.ini"], folder, port, user)):
            login = urlsplit(os.environ["DATABASE_URL"]).netloc.rpartition("@")[0]
            yield f"postgres://{login}@127.0.0.1:{port}/pooled"


def tenants_seen_by_each_session(url):
    """Each client stays in its transaction, so together they take every session that the pool has."""
    clients = [psycopg2.connect(url) for _ in range(4)]
    cursors = [client.cursor() for client in clients]
    for cursor in cursors:
        cursor.execute("SELECT slug FROM tenants_tenant")
    seen = {cursor.fetchone()[0] for cursor in cursors}
    for client in clients:
        client.close()
    return seen


def test_backup_and_restore_leave_a_transaction_pool_unspoilt(empty_database, tmp_path, settings):
    Programme("north")
    backup, uploads = tmp_path / "site.zip", str(settings.MEDIA_ROOT)
    with pgbouncer(connection.settings_dict["NAME"]) as url:
        done = tickdown(tmp_path, "backup", backup, DATABASE_URL=url, TICKDOWN_UPLOAD_DIR=uploads)
        assert done.returncode == 0, done.stderr
        assert tenants_seen_by_each_session(url) == {"north"}
    with pgbouncer(empty_database["DATABASE_URL"].rpartition("/")[2]) as url:
        done = tickdown(tmp_path, "restore", backup, DATABASE_URL=url)
        assert done.returncode == 0, done.stderr
        assert tenants_seen_by_each_session(url) == {"north"}


def test_a_pool_that_cannot_be_gone_round_is_refused(committed_db, monkeypatch):
    Programme("north")
    with pgbouncer(connection.settings_dict["NAME"], "session") as url:
        assert not postgres_tools.shares_sessions(psycopg2.extensions.parse_dsn(url))
    with pgbouncer(connection.settings_dict["NAME"]) as url:
        # The pooler lets this user in, and PostgreSQL does not.
        known_only_there = psycopg2.extensions.parse_dsn(url) | {"user": "known_only_to_the_pooler"}
        monkeypatch.setattr(postgres_tools, "_configured", lambda: known_only_there)
        with pytest.raises(postgres_tools.CommandError, match="names a transaction pooler"):
            postgres_tools.run_tool("pg_dump", f"--file={os.devnull}")
        assert tenants_seen_by_each_session(url) == {"north"}
        assert any("behind a transaction pooler" in finding.says for finding in database())


def test_celery_checks_the_certificate_of_redis(tmp_path):
    def connects(url, **variables):
        script = "from tickdown.celery import app; app.connection().ensure_connection(max_retries=0)"
        done = tickdown(tmp_path, "shell", "-c", script, REDIS_URL=url, **variables)
        assert done.returncode == 0 or "certificate verify failed" in done.stderr, done.stderr
        return done.returncode == 0

    certificate, port = Certificate(tmp_path, "localhost"), free_port()
    command = ["redis-server", "--bind", "127.0.0.1", "--port", "0", "--save", "", "--tls-port", str(port)]
    command += ["--tls-cert-file", certificate.chain, "--tls-key-file", certificate.key]
    with started(Process("redis", [*command, "--tls-auth-clients", "no"], tmp_path, port)):
        assert not connects(f"rediss://localhost:{port}/0")
        assert connects(f"rediss://localhost:{port}/0?ssl_ca_certs={certificate.authority}")
        assert connects(f"rediss://localhost:{port}/0", SSL_CERT_FILE=str(certificate.authority))
        assert not connects(f"rediss://127.0.0.1:{port}/0", SSL_CERT_FILE=str(certificate.authority))
