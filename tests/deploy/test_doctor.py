import socket
import sys
import threading
from collections import namedtuple
from datetime import timedelta
from io import StringIO

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from django.core.cache import cache
from django.core.files.base import ContentFile
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.test import Client
from django.utils import timezone

from bidding.arrival import presence
from bidding.models import Heartbeat
from tenants.files.uploads import store
from tenants.signing import vault
from tenants.signing.keys import public_key
from tests.commands import environment, tickdown
from tests.processes import LoopbackServer, database_url, free_port, needs_services
from tests.programme import Programme
from tickdown.configuration.environment import database as shipped_database
from tickdown.doctor import arrival, console, database, examination, services, stream
from tickdown.doctor.findings import fault, sound
from trials.cluster import Process, wait_for

Usage = namedtuple("Usage", "free")


@pytest.fixture(autouse=True)
def roomy_disk(monkeypatch):
    monkeypatch.setattr("shutil.disk_usage", lambda folder: Usage(10**12))


def found(check):
    return " | ".join(f"{each.state}: {each.says} {each.mend}" for each in examination.attempt(check))


def test_a_laptop_site_raises_no_alarm_until_its_address_is_wrong(live_programme, settings, monkeypatch):
    # The tests' own settings give up durability for speed.
    monkeypatch.setitem(connection.settings_dict, "OPTIONS", shipped_database(settings.DATA_DIR)["OPTIONS"])
    call_command("doctor", stdout=(output := StringIO()))
    assert output.getvalue().endswith("All checks passed.\n")
    assert [line[11:24].strip() for line in output.getvalue().splitlines() if line.startswith("ok")] == list(
        examination.CHECKS
    )
    assert not list(settings.MEDIA_ROOT.glob("doctor*"))
    assert Client().get("/doctor/events/", headers={"X-Doctor-Pass": "guess"}).status_code == 404

    class Buffering(LoopbackServer):
        def talk(self, caller):
            caller.sendall(b"HTTP/1.1 200 OK\r\nContent-Type: text/event-stream\r\n\r\n")

    settings.SITE_URL += "/elsewhere"
    assert "fault: The site's address answers with status 404" in found(stream.public_stream)
    monkeypatch.setattr(stream, "SILENCE_SECONDS", 0.2)
    with Buffering() as proxy:
        settings.SITE_URL = f"http://127.0.0.1:{proxy.port}"
        assert "fault: The site's address accepts the connection, but" in found(stream.public_stream)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        settings.SITE_URL = f"http://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(CommandError, match="1 fault to fix"):
            call_command("doctor", stdout=output)
        assert "Start `tickdown serve`" in output.getvalue()
        settings.REDIS_URL = f"redis://127.0.0.1:{closed.getsockname()[1]}/0"
        assert found(services.redis).startswith("fault: Redis cannot be written to")
        settings.REDIS_URL = ""


def test_each_fault_at_home_is_named_with_its_cure(programme, settings, monkeypatch):
    monkeypatch.setattr(services, "PATIENCE_SECONDS", 0)
    assert found(services.workers) == "fault: The site's clock is not running. Start `tickdown serve`."
    presence.clock_beat()
    assert found(services.workers).startswith("ok")
    settings.REDIS_URL = "redis://only-its-presence-matters"
    assert "--queues jobs" in found(services.workers) and "--queues clock" not in found(services.workers)
    presence.jobs_beat()
    assert found(services.workers).startswith("ok")
    programme.wait(seconds=20, serving=False)
    assert "No web process" in found(services.workers) and "--queues clock" in found(services.workers)
    settings.REDIS_URL = ""

    with monkeypatch.context() as patch:
        patch.setattr(database, "now", lambda: timezone.now() + timedelta(seconds=40))
        assert "warning: This server and the database differ by 40 seconds" in found(database.clocks)
    Heartbeat.objects.update(at=timezone.now() + timedelta(minutes=3))
    assert "fault: The clock that decides deadlines has gone back by 3 minutes" in found(database.clocks)

    MigrationRecorder(connection).migration_qs.filter(app="bidding").delete()
    assert "Run `tickdown migrate`" in found(database.database)

    vault.forget(public_key(programme.tenant))
    assert found(services.signing_keys).startswith("fault: The signing key cannot be read")
    upload = store(programme.manager, ContentFile(b"Letter", "letter.txt"))
    assert found(services.storage).startswith("ok")
    (settings.MEDIA_ROOT / upload.path).unlink()
    monkeypatch.setattr("shutil.disk_usage", lambda folder: Usage(10**6))
    assert "upload is missing" in found(services.storage) and "nearly full" in found(services.storage)
    (settings.MEDIA_ROOT / upload.path).touch()
    settings.MEDIA_ROOT = settings.EMAIL_FILE_PATH = settings.MEDIA_ROOT / upload.path
    assert found(services.storage).startswith("fault: A file cannot be stored")
    settings.EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    assert found(services.mail).startswith("fault: Mail cannot be written to its folder")


def test_commits_that_may_be_lost_are_a_fault(committed_db):
    is_sqlite = connection.vendor == "sqlite"
    connection.cursor().execute("PRAGMA synchronous = OFF" if is_sqlite else "SET synchronous_commit = off")
    finding = found(database.durability)
    connection.close()
    assert "fault: A crash could lose confirmed bids" in finding


def test_the_mail_server_is_tried_and_sent_nothing(settings):
    class Server:
        async def handle_MAIL(self, server, session, envelope, address, options):
            return "550 Not yours" if address.startswith("stranger") else "250 OK"

    def signs_in(server, session, envelope, mechanism, login):
        return AuthResult(success=login.password == b"right", handled=False)

    server = Controller(Server(), "127.0.0.1", free_port(), authenticator=signs_in, auth_require_tls=False)
    settings.EMAIL_BACKEND, settings.MAIL_TO_FILES = "django.core.mail.backends.smtp.EmailBackend", False
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
    settings.EMAIL_HOST_USER, settings.EMAIL_HOST_PASSWORD = "site", "right"
    server.start()
    try:
        assert found(services.mail).startswith("ok: The mail server accepts the connection")
        for name, value, words in [
            ("PRODUCTION", True, "warning: Mail has no real sender"),
            ("DEFAULT_FROM_EMAIL", "stranger@example.org", "fault: The mail server refuses the sender"),
            ("EMAIL_HOST_PASSWORD", "wrong", "fault: The mail server refuses the site's password"),
            ("EMAIL_USE_TLS", True, "fault: The mail server does not offer a secure connection"),
        ]:
            setattr(settings, name, value)
            assert found(services.mail).startswith(words)
    finally:
        server.stop()
    assert found(services.mail).startswith("fault: The mail server is not responding")


def test_the_console_waits_for_no_check_and_tells_a_manager_no_secret(programme, monkeypatch):
    runs, is_over = [], threading.Event()

    def mail():
        runs.append(1)
        raise OSError("mail.internal refused hunter2")

    def keys():
        return [sound("Ours is sound.", tenant="north"), fault("Theirs is lost.", "", tenant="south")]

    run, client = programme.auction(start=False), programme.client(programme.manager)
    monkeypatch.setattr(examination, "CHECKS", {"Mail": mail, "Signing key": keys, "Storage": is_over.wait})
    monkeypatch.setattr(examination, "LIMIT_SECONDS", 1)
    client.get(run.url("check-site"))
    assert "data-due" in client.get(run.url("console")).text and not runs

    client.post(run.url("check-site"))
    page = client.post(run.url("check-site"), follow=True).text
    is_over.set()
    assert runs == [1] and "data-due" not in page and "Start the auction" in page
    assert all(
        words in page
        for words in ("See what to fix", "check itself failed", "Ours is sound", "got no response")
    )
    assert not any(secret in page for secret in ("hunter2", "mail.internal", "Theirs", "south"))
    assert "hunter2" not in repr(cache.get("doctor:result"))

    programme.wait(seconds=console.REST_SECONDS + 1)
    client.post(run.url("check-site"))
    assert runs == [1, 1]
    programme.wait(minutes=10)
    assert "data-due" in client.get(run.url("console")).text


@needs_services
@pytest.mark.exhaustive
def test_the_command_reports_a_database_that_is_away_or_ill_set(committed_db, tmp_path):
    Programme("north")
    with LoopbackServer() as server:
        server.talk = lambda caller: caller.shutdown(socket.SHUT_RDWR)
        site = {"TICKDOWN_URL": f"http://127.0.0.1:{server.port}", "TICKDOWN_STORAGE": "not.Installed"}
        away = tickdown(
            tmp_path, "doctor", **site, DATABASE_URL=f"postgres://u:hunter2@127.0.0.1:{server.port}/x"
        )
        assert away.returncode == 1 and "hunter2" not in away.stdout + away.stderr
        for words in ("correct DATABASE_URL", "NOT TRIED  Durability", "No module named 'not'"):
            assert words in away.stdout

        presence.beat()
        presence.clock_beat()
        options = "-c%20default_transaction_read_only%3Don%20-c%20lock_timeout%3D0"
        site |= {"DATABASE_URL": f"{database_url()}?options={options}", "TICKDOWN_WEB_THREADS": "5000"}
        report = tickdown(tmp_path, "doctor", **site).stdout
        for words in ("The database is read-only", "Lock waits have no time limit", "Raise max_connections"):
            assert words in report


@pytest.mark.exhaustive
def test_the_command_finds_a_laptops_server_on_any_port(tmp_path):
    tickdown(tmp_path, "init", "--name=North", "--email=manager@north.example")
    port = free_port()
    laptop = {"DJANGO_SETTINGS_MODULE": "tickdown.settings", "DATABASE_URL": "", "REDIS_URL": ""}
    command = [sys.executable, "-m", "tickdown", "serve", f"--port={port}"]
    server = Process("serve", command, tmp_path, port, variables=environment(tmp_path, **laptop))
    server.start()
    try:
        wait_for(server.is_listening, "the server")
        done = tickdown(tmp_path, "doctor")
    finally:
        server.kill()
    assert done.returncode == 0 and f"127.0.0.1:{port}" in done.stdout, done.stdout


@pytest.mark.parametrize(
    ("ahead", "finding"),
    [
        (0, "ok"),
        (-1, "fault: pg_dump is older"),
        (2, "warning: pg_dump is newer"),
        (None, "warning: pg_dump or"),
    ],
)
def test_pg_dump_must_suit_the_server(db, tmp_path, monkeypatch, ahead, finding):
    if connection.vendor != "postgresql":
        pytest.skip("needs PostgreSQL")
    for tool in ("pg_dump", "pg_restore") if ahead is not None else ():
        version = connection.pg_version // 10_000 + ahead
        (tmp_path / tool).write_text(f"#!/bin/sh\necho '{tool} (PostgreSQL) {version}.4 (Debian)'\n")
        (tmp_path / tool).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert found(database.backup_tools).startswith(finding)


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's TCP_INFO")
def test_a_host_that_hides_arrival_times_gets_a_warning(settings, monkeypatch):
    settings.PRODUCTION = True
    assert found(arrival.arrival_times).startswith("ok: A request is timed from when it reached this host")
    monkeypatch.delattr(socket, "TCP_INFO")
    assert found(arrival.arrival_times).startswith("warning: This host does not report")
