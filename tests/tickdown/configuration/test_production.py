import json
import logging
import secrets
from io import StringIO

import pytest
from django.core.files.base import ContentFile
from django.core.management import CommandError, call_command
from django.test import Client

from bidding.arrival import presence
from tenants.files.uploads import store
from tenants.signing import vault
from tenants.signing.keys import public_key
from tests.commands import tickdown
from tests.programme import Programme
from tickdown.configuration.logs import JsonLines

SOUND = {
    "TICKDOWN_URL": "https://auctions.example.org",
    "TICKDOWN_SECRET_KEY": secrets.token_urlsafe(50),
    "DATABASE_URL": "postgres://tickdown@127.0.0.1:1/tickdown",
    "REDIS_URL": "redis://127.0.0.1:1/0",
    "EMAIL_URL": "smtp://127.0.0.1:1",
}


def test_production_passes_the_deployment_check(tmp_path):
    done = tickdown(tmp_path, "check", "--deploy", "--fail-level=WARNING", **SOUND)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("name", "value"),
    [("TICKDOWN_SECRET_KEY", "x" * 60), ("TICKDOWN_DEMO", "1"), ("DATABASE_URL", "sqlite:///site.db")],
)
def test_production_refuses_an_unsafe_setting(tmp_path, name, value):
    done = tickdown(tmp_path, "serve", "--port=0", **SOUND | {name: value})
    assert done.returncode == 1
    assert (
        done.stderr.startswith(f"tickdown: production will not start:\n- {name}")
        and done.stderr.count("\n") == 2
    )


def test_a_storage_that_cannot_be_made_fails_the_check(settings, monkeypatch):
    for backend, options, cause in [
        ("not_installed.Storage", {}, "No module named 'not_installed'"),
        ("django.core.files.storage.FileSystemStorage", {"bucket": "x"}, "'bucket'"),
        ("collections.Counter", {}, "not a storage class"),
    ]:
        monkeypatch.setitem(settings.STORAGES, "default", {"BACKEND": backend, "OPTIONS": options})
        with pytest.raises(CommandError, match=f"TICKDOWN_STORAGE cannot be used: .*{cause}"):
            call_command("check", tag=["files"])


def test_probes_answer_to_any_name_and_pages_do_not(programme, settings):
    settings.METRICS_TOKEN, settings.SECURE_SSL_REDIRECT = "the metrics token", True
    presence.clock_beat()
    for host in ("web:8000", "172.18.0.5:8000", "tickdown_web_1"):
        client = Client(headers={"Host": host, "Authorization": "Bearer the metrics token"})
        answers = [client.get(path).status_code for path in ("/healthz", "/readyz", "/metrics", "/")]
        assert answers == [200, 200, 200, 400]


def test_a_stopped_clock_is_unready_but_still_healthy(programme):
    presence.clock_beat()
    assert Client().get("/readyz").json() == {"database": True, "web": True, "clock": True}
    programme.wait(seconds=20)
    answer = Client().get("/readyz")
    assert (answer.status_code, answer.json()["clock"]) == (503, False)
    assert Client().get("/healthz").status_code == 200


def test_each_queue_has_a_health_check(programme):
    presence.clock_beat()
    presence.jobs_beat()
    programme.wait(seconds=60)
    call_command("check_worker", "jobs")
    with pytest.raises(CommandError, match="clock is not being served"):
        call_command("check_worker", "clock")
    programme.wait(minutes=10)
    with pytest.raises(CommandError, match="jobs is not being served"):
        call_command("check_worker", "jobs")


def test_metrics_need_their_token(programme, settings):
    assert Client().get("/metrics", headers={"Authorization": "Bearer "}).status_code == 404
    settings.METRICS_TOKEN = "the metrics token"
    assert Client().get("/metrics", headers={"Authorization": "Bearer guess"}).status_code == 403
    run = programme.auction()
    programme.wait(run.round.due_at)
    programme.wait(seconds=7)
    text = Client().get("/metrics", headers={"Authorization": "Bearer the metrics token"}).text
    assert "tickdown_live_auctions 1.0" in text and "tickdown_clock_lag_seconds 7.0" in text


def test_logs_hold_no_bid_or_token_even_when_a_request_fails(programme, caplog, monkeypatch):
    def fail(*arguments, **options):
        raise ValueError("Failing row contains (P1, 7919)")

    monkeypatch.setattr("tenants.people.memberships.open_invitation", fail)
    with caplog.at_level(logging.INFO, "tickdown.requests"):
        Client(raise_request_exception=False).get(programme.tenant.url("invitation", "s3cret-token"))
    lines = [JsonLines().format(record) for record in caplog.records]
    assert not any(secret in line for line in lines for secret in ("7919", "s3cret"))
    error, request = map(json.loads, lines)
    assert error["error"] == "ValueError" and error["frames"][-1].endswith(" fail")
    assert request["status"] == 500 and "<" in request["route"]


def test_a_backup_restores_bids_uploads_keys_and_guards(empty_database, tmp_path, settings):
    programme = Programme("north")
    upload = store(programme.manager, ContentFile(b"Audited statements", "statements.txt"))
    bid = programme.auction().bid("A", P1=5)
    lost, damaged = (store(programme.manager, ContentFile(b"Letter", name)) for name in ("a.txt", "b.txt"))
    (settings.MEDIA_ROOT / lost.path).unlink()
    (settings.MEDIA_ROOT / damaged.path).write_bytes(b"Latter")
    backup, complaints = settings.DATA_DIR / "backup.zip", StringIO()
    call_command("backup", backup, stderr=complaints)
    for words in ("(a.txt) is missing", "(b.txt) does not match", "inside the site's own data folder"):
        assert words in complaints.getvalue()

    (tmp_path / "cut.zip").write_bytes(backup.read_bytes()[:-100])
    assert (
        "not a complete backup"
        in tickdown(tmp_path, "restore", tmp_path / "cut.zip", **empty_database).stderr
    )
    restored = tickdown(tmp_path, "restore", backup, **empty_database)
    assert "1 upload" in restored.stdout and restored.stderr.count("was lost before this backup") == 2
    assert (tmp_path / "data" / "uploads" / upload.path).read_bytes() == b"Audited statements"
    key = vault.path_of(public_key(programme.tenant))
    assert (tmp_path / "data" / "uploads" / key).read_bytes() == (settings.MEDIA_ROOT / key).read_bytes()
    script = "bids = ConfirmedBid.unscoped; print(bids.get().confirmation, flush=True); bids.update(by='x')"
    read = tickdown(tmp_path, "shell", "-c", script, **empty_database)
    assert bid.confirmation in read.stdout and "is append-only" in read.stderr
    assert "not empty" in tickdown(tmp_path, "restore", backup, **empty_database).stderr


def test_a_storage_that_is_down_leaves_the_last_backup_alone(committed_db, tmp_path, monkeypatch):
    programme = Programme("north")
    for name in ("a.txt", "b.txt"):
        store(programme.manager, ContentFile(b"Letter", name))
    (backup := tmp_path / "backup.zip").write_bytes(b"Yesterday's")

    def refuse(*arguments):
        raise ConnectionError("no route")

    monkeypatch.setattr("django.core.files.storage.FileSystemStorage._open", refuse)
    with pytest.raises(CommandError, match="No backup was made: no upload could be read"):
        call_command("backup", backup)
    assert backup.read_bytes() == b"Yesterday's"
