import errno
import threading
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import FileSystemStorage, default_storage
from django.core.files.uploadedfile import SimpleUploadedFile, TemporaryUploadedFile
from django.db import IntegrityError
from django.utils import timezone

from auctions.changes import changing
from bidding.console import controls
from bidding.rounds.fingerprints import sign_waiting
from settlement.proof.export import bundle_of
from settlement.proof.mails import fingerprints_in
from settlement.proof.verify import Kept, examine
from settlement.proof.wording import signatures_in_words
from tenants.changes import changing_tenant
from tenants.errors import Refused
from tenants.files import storage, uploads
from tenants.models import Mail, Upload
from tenants.signing import keys, vault
from tests.checking import answers, guards
from tests.settlement.commission.test_order_corrections import closed, reject


@pytest.fixture
def frozen(monkeypatch):
    """Inside it, the storage answers nothing. Leaving it waits for the calls that were stuck."""

    @contextmanager
    def freezing():
        thawed, path, calls = threading.Event(), FileSystemStorage.path, threading.BoundedSemaphore(4)
        monkeypatch.setattr(storage, "_free_calls", calls)
        with monkeypatch.context() as patch:
            patch.setattr(FileSystemStorage, "path", lambda *given: thawed.wait() and path(*given))
            patch.setattr(storage, "LIMIT_SECONDS", 0.01)
            patch.setattr(keys, "_PATIENCE_SECONDS", 0.01)
            patch.setattr(keys, "_next_try", {})
            try:
                yield
            finally:
                thawed.set()
                assert all(calls.acquire(timeout=30) for _ in range(4))
                calls.release(4)

    return freezing


@pytest.fixture
def files(settings):
    return lambda: {path for path in settings.MEDIA_ROOT.rglob("*") if path.is_file()}


def mails_to(actor):
    return Mail.objects.filter(to=actor.name, body__contains="Fingerprint after")


def signed(actor):
    mails = mails_to(actor).order_by("pk")
    return [bool(each.signature) for mail in mails for each in fingerprints_in(mail.body.encode())]


def test_a_round_closes_and_is_signed_while_the_storage_is_frozen(programme, frozen):
    run = programme.auction()
    with frozen():
        run.play(A={"P1": 3}, B={"P1": 3})
        assert run.auction.ended_at
        assert signed(programme.regulator) == signed(programme.supplier("A")) == [True]


@pytest.mark.parametrize("ending", ["close", "cancellation"])
@pytest.mark.parametrize("is_mailed_meanwhile", [False, True])
def test_a_process_without_the_key_ends_the_auction_and_the_signature_follows(
    programme, frozen, ending, is_mailed_meanwhile
):
    run, readers = programme.auction(), (programme.regulator, programme.supplier("A"))
    vault._remembered.pop(keys.public_key(programme.tenant))
    with frozen():
        if ending == "close":
            run.play(A={"P1": 3}, B={"P1": 3})
        else:
            controls.cancel(programme.manager, run.auction, reason="Storm")
        sign_waiting()
        assert [signed(reader) for reader in readers] == [[False], [False]]
        assert all(mails_to(reader).get().due_at > timezone.now() for reader in readers)
    if is_mailed_meanwhile:
        Mail.objects.update(attempts=1)
    for _ in range(2):
        sign_waiting()
    run.auction.refresh_from_db()
    for reader in readers:
        assert signed(reader) == [False] * is_mailed_meanwhile + [True]
        mail = mails_to(reader).latest("pk")
        kept = Kept(keys=[keys.public_key(programme.tenant)], mails=[mail.body.encode()])
        assert "key that you gave" in examine(bundle_of(run.auction), kept).shown[-1]
        assert mail.due_at <= timezone.now() and "Signature: " in mail.notice.body
        mailbox = replace(kept, mails=[each.body.encode() for each in mails_to(reader)])
        assert signatures_in_words(mailbox)[0].startswith("SIGNED")


def test_the_sweep_reads_a_live_auctions_key_before_it_is_needed(programme, frozen):
    programme.auction()
    vault._remembered.pop(keys.public_key(programme.tenant))
    sign_waiting()
    with frozen():
        assert keys.sign(programme.tenant, b"anything")


def test_every_call_to_a_frozen_storage_ends_and_a_late_write_is_removed(programme, frozen, files):
    upload = uploads.store(programme.manager, ContentFile(b"Letter", "a.txt"))
    before = files()
    with frozen():
        for call in (uploads.content_of, uploads.serve, lambda each: storage.exists(each.path)):
            with pytest.raises(Refused, match="did not answer in time"):
                call(upload)
        with pytest.raises(Refused, match="did not answer in time"):
            uploads.store(programme.manager, ContentFile(b"Another", "b.txt"))
        with pytest.raises(Refused, match="is not answering"):
            uploads.content_of(upload)
    assert files() == before and uploads.content_of(upload) == b"Letter"


def test_a_full_disk_is_named_and_keeps_no_partial_file(programme, files, monkeypatch):
    save, before = FileSystemStorage._save, files()

    def save_a_part(self, name, content):
        save(self, name, ContentFile(content.read(3)))
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(FileSystemStorage, "_save", save_a_part)
    with pytest.raises(Refused, match="file storage is full"):
        uploads.store(programme.manager, ContentFile(b"Letter", "a.txt"))
    assert files() == before and not Upload.unscoped.exists()


def test_a_file_whose_row_cannot_be_saved_is_removed(programme, files, monkeypatch):
    def fail(*_, **__):
        raise IntegrityError

    before = files()
    monkeypatch.setattr(Upload, "save", fail)
    with pytest.raises(IntegrityError):
        uploads.store(programme.manager, ContentFile(b"Letter", "a.txt"))
    assert files() == before


def test_a_change_that_rolls_back_takes_its_unused_files_with_it(programme, files):
    before = files()
    with pytest.raises(Refused), uploads.discarded_on_failure():
        used, _ = (uploads.store(programme.manager, ContentFile(b"Letter", name)) for name in "ab")
        programme.tenant.packets.create(
            month=timezone.now(), upload=used, invoices=1, touched_at=timezone.now()
        )
        with changing_tenant(programme.manager):
            raise Refused("No.")
    assert list(Upload.unscoped.all()) == [used] and len(files() - before) == 1


def test_a_form_keeps_no_file_if_refused_and_carries_one_past_its_check_outside_the_lock(programme, files):
    reject(run := closed(programme, A=6, B=4))
    client, url, before = programme.client(programme.manager), run.url("correct-order"), files()

    def send(filed_at):
        data = {"cause": "wrong", "order": "Order 1", "filed_at": f"{timezone.localtime(filed_at):%F %T}"}
        data |= guards(client.get(url))
        return data, client.post(url, data | {"file": SimpleUploadedFile("order.pdf", b"%PDF-1 the order")})

    with timezone.override(programme.tenant.zone):
        assert send(timezone.now() + timedelta(days=1))[1].status_code == 400 and files() == before
        data, shown = send(timezone.now())
    assert client.post(url, data | answers(shown, "The wrong box was selected")).status_code == 302


def test_a_large_upload_can_be_stored_twice(programme):
    with TemporaryUploadedFile("a.txt", "text/plain", 6, None) as file:
        file.write(b"Letter")
        stored = [uploads.store(programme.manager, file) for _ in range(2)]
    assert [uploads.content_of(each) for each in stored] == [b"Letter"] * 2


def test_a_refused_replacement_leaves_no_spare_key(programme, files):
    before = files()
    with pytest.raises(Refused):
        keys.replace_key(programme.manager, replaces="stale", exposed=False, reason="Routine")
    assert files() == before


def test_the_guard_notices_storage_under_either_lock(programme, storage_guard):
    run = programme.auction(start=False)
    for lock in (changing_tenant(programme.manager), changing(programme.manager, run.auction)):
        with lock:
            storage.exists("anything")
            default_storage.exists("anything")
    assert len(storage_guard) == 4
    storage_guard.clear()
