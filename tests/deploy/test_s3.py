"""The storage on a real S3-compatible server."""

import hashlib
import random
import socket
import sys
from contextlib import suppress
from datetime import UTC, datetime
from io import BytesIO, StringIO
from pathlib import Path

import pytest
import time_machine
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import call_command

from bidding.rounds.fingerprints import sign_waiting
from settlement.proof.mails import fingerprints_in
from tenants.errors import Refused
from tenants.files import storage, uploads
from tenants.models import Mail
from tenants.signing import keys, vault
from tests.commands import tickdown
from tests.programme import Programme
from tickdown.doctor import services
from trials.s3 import BACKEND, S3Server, s3_server

pytestmark = pytest.mark.exhaustive


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with s3_server(tmp_path_factory.mktemp("s3")) as running:
        yield running


@pytest.fixture
def s3(server, settings, monkeypatch):
    # The server refuses a request that is signed at the tests' pretended time.
    real = time_machine.escape_hatch

    def true_time():
        return (real.datetime.datetime if real.is_travelling() else datetime).now(UTC)

    monkeypatch.setattr("botocore.auth.get_current_datetime", true_time)
    settings.STORAGES = settings.STORAGES | {"default": {"BACKEND": BACKEND, "OPTIONS": server.options}}
    # The first write loads the client and waits for a volume, which a busy machine may not do in time.
    default_storage.delete(default_storage.save("first", BytesIO(b"first")))
    return server


def test_the_server_uses_loopback_only(server):
    process = Path("/proc", str(server.pid))
    inodes = set()
    for descriptor in (process / "fd").iterdir():
        with suppress(FileNotFoundError):
            inodes.add(descriptor.readlink().name.removeprefix("socket:[").removesuffix("]"))
    tables = [table for name in ("tcp", "tcp6", "udp", "udp6") if (table := process / "net" / name).exists()]
    rows = [line.split() for table in tables for line in table.read_text().splitlines()]
    ends = {(row[1][:-5], row[2][:-5]) for row in rows if row[9] in inodes}
    loopback, nobody = f"{int.from_bytes(socket.inet_aton('127.0.0.1'), sys.byteorder):08X}", "00000000"
    assert (loopback, nobody) in ends and ends <= {(loopback, nobody), (loopback, loopback)}


@pytest.mark.parametrize("size", [1, 20_000_000])
def test_a_file_is_stored_served_and_deleted(s3, programme, size):
    content = random.Random(size).randbytes(size)
    upload = uploads.store(programme.manager, ContentFile(content, "statements.pdf"))
    stored = s3.client().get_object(Bucket="tickdown", Key=upload.path)["Body"].read()
    response = uploads.serve(upload)
    for copy in (stored, uploads.content_of(upload), b"".join(response.streaming_content)):
        assert hashlib.sha256(copy).hexdigest() == hashlib.sha256(content).hexdigest()
    assert response["Content-Length"] == str(size)
    uploads.discard(upload)
    with pytest.raises(FileNotFoundError):
        uploads.content_of(upload)
    assert [finding.state for finding in services.storage()] == ["ok"]


def test_a_wrong_secret_is_a_refusal(s3, programme, settings):
    wrong = {"BACKEND": BACKEND, "OPTIONS": s3.options | {"secret_key": "wrong"}}
    settings.STORAGES = settings.STORAGES | {"default": wrong}
    with pytest.raises(Refused, match="file storage failed"):
        uploads.store(programme.manager, ContentFile(b"Letter", "a.txt"))


def test_rounds_close_and_are_signed_though_the_server_freezes(s3, programme, monkeypatch):
    def signed():
        mails = Mail.objects.filter(to=programme.regulator.name).values_list("body", flat=True)
        return {each.after: bool(each.signature) for each in fingerprints_in("\n".join(mails).encode())}

    run = programme.auction()
    with s3.frozen(), monkeypatch.context() as patch:
        patch.setattr(storage, "LIMIT_SECONDS", 0.2)
        patch.setattr(keys, "_next_try", {})
        run.play(A={"P1": 10}, B={"P1": 10})
        with pytest.raises(Refused, match="did not answer in time"):
            uploads.store(programme.manager, ContentFile(b"Letter", "a.txt"))
        vault._remembered.pop(keys.public_key(programme.tenant))
        run.play(A={"P1": 3}, B={"P1": 3})
        assert run.auction.ended_at and signed() == {"round 1": True, "round 2": False}
    monkeypatch.setattr(keys, "_PATIENCE_SECONDS", 60)
    sign_waiting()
    assert signed() == {"round 1": True, "round 2": True}


def test_a_backup_from_s3_restores_into_s3(s3, empty_database, tmp_path):
    programme = Programme("north")
    upload = uploads.store(programme.manager, ContentFile(b"Audited statements", "statements.txt"))
    call_command("backup", tmp_path / "site.zip", stdout=StringIO())
    elsewhere = S3Server(s3.pid, s3.options | {"location": "restored"}).variables
    restored = tickdown(tmp_path, "restore", tmp_path / "site.zip", **empty_database, **elsewhere)
    assert "1 upload" in restored.stdout, restored.stderr
    for path in (upload.path, vault.path_of(keys.public_key(programme.tenant))):
        assert default_storage.open(f"restored/{path}").read() == storage.read(path)
