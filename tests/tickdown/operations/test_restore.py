import json
import re
from pathlib import Path
from zipfile import ZipFile, ZipInfo

import pytest
from django.core.management import CommandError
from django.db import connection, transaction
from django.utils import timezone

from bidding.bids.signed_receipts import receipt_document
from bidding.clock import advancing
from bidding.clock.restores import which_bids_stand
from bidding.console import controls
from formats.proof.chain import timestamp
from settlement.proof.bundle import Unproven, unpack
from settlement.proof.export import bundle_of
from settlement.proof.verify import Kept, examine
from settlement.proof.wording import findings_in_words
from tenants.accounts import tokens
from tenants.models import ApiToken, AuditEntry, Mail, Notice
from tenants.people import memberships
from tenants.program.restores import number_series
from tests.commands import tickdown
from tests.programme import Programme
from tests.reading import words
from tests.settlement.utilities import all_hours, bought, issue_all
from tickdown.operations import backups
from tickdown.operations.backups import back_up, record_restore

BACKUP = "from a backup taken on"


def go_back(programme, lost=lambda: None):
    """Does `lost`, winds the database back to before it as a restore does, and returns its result."""
    programme.wait(seconds=1)
    taken_at = timezone.now()
    with transaction.atomic():
        programme.wait(seconds=1)
        result = lost()
        transaction.set_rollback(True)
    programme.wait(minutes=1, serving=False)
    record_restore(taken_at)
    return result


def notices_to(actor):
    return "\n".join(Notice.of(actor.tenant).filter(person=actor.person).values_list("body", flat=True))


def fingerprint_mails(programme):
    mails = Mail.objects.filter(to=programme.regulator.name, body__contains="Fingerprint after")
    return [mail.body.encode() for mail in mails]


def test_a_replayed_round_says_what_it_replaces_everywhere(programme):
    run, manager = programme.auction(), programme.manager
    run.bid("A", P1=3)

    def first_time():
        receipt = json.dumps(receipt_document(run.bid("B", P1=4))).encode()
        run.tick()
        return receipt, fingerprint_mails(programme)

    receipt, lost_mails = go_back(programme, first_time)
    run.auction.refresh_from_db()
    bidder = programme.supplier("B")
    notices, room = notices_to(bidder), words(programme.client(bidder).get(run.url("room")))
    for told in (notices, room):
        assert BACKUP in told and "were lost and do not count" in told
    assert "back in round 1" in room and "back in round" not in notices
    assert "fingerprint sent between those times is void" in notices_to(programme.regulator)
    assert BACKUP in words(programme.client(manager).get(programme.tenant.url("tenant-log")))

    advancing.advance(run.auction.pk)
    run.control(controls.reopen, seconds=900)
    room = words(programme.client(bidder).get(run.url("room")))
    assert "was lost in a restore. Other confirmed bids stand" in room
    assert not re.search("(?<!Other )confirmed bids stand", room, re.IGNORECASE)
    run.play(B={"P1": 5})
    (mail,), bundle = fingerprint_mails(programme), bundle_of(run.auction)
    assert BACKUP.encode() in mail and b"This fingerprint replaces any" in mail
    findings = examine(bundle, Kept(mails=[mail]))
    assert findings.end_covered and unpack(bundle)[0]["format"] == "tickdown-bundle/3"
    assert findings.summary()["restores"][0]["backup_at"] == "2027-06-14T14:00:01.000000Z"
    assert (
        f"{BACKUP} 2027-06-14 14:00:01 UTC" in "\n".join(findings_in_words(findings)).split("Not proved")[1]
    )
    for kept in (Kept(mails=lost_mails), Kept(receipts=[receipt])):
        with pytest.raises(Unproven, match="the restore lost what it refers to"):
            examine(bundle, kept)
    report = words(programme.client(manager).get(run.url("report")))
    assert "Restore from backup" in report and "The record in this report replaces them" in report


def test_only_an_auction_that_may_have_run_logs_it(programme):
    closed = programme.auction(name="Closed")
    closed.play(A={"P1": 3}, B={"P1": 3})
    bundle, ready = bundle_of(closed.auction), programme.auction(start=False, name="Ready")
    empty = programme.auction(bidders={}, start=False, name="Empty")
    go_back(programme)
    assert bundle_of(closed.auction) == bundle and unpack(bundle)[0]["format"] == "tickdown-bundle/2"
    assert ["lost" in which_bids_stand(run.auction) for run in (closed, ready, empty)] == [False, True, False]


def test_no_series_of_numbers_is_used_again_even_if_one_backup_is_restored_twice(programme):
    owner = programme.supplier("A").company.pk

    def restored():
        go_back(programme)
        return number_series(programme.tenant, owner)

    assert number_series(programme.tenant, owner) == owner.hex[:8].upper()
    series = {owner.hex[:8].upper(), go_back(programme, restored), number_series(programme.tenant, owner)}
    assert len(series) == 3


def test_an_invoice_issued_again_after_a_restore_has_a_new_number(programme):
    def issue():
        return {invoice.number for invoice in issue_all(programme)}

    bought(programme)
    all_hours(programme)
    lost = go_back(programme, issue)
    assert len(lost) == 3 and len(lost | issue()) == 6


@pytest.mark.parametrize("how", ["revoked", "removed"])
def test_a_token_that_was_ended_stays_so_if_the_storage_survived(
    programme, django_capture_on_commit_callbacks, how
):
    bidder = programme.supplier("A")
    ended, kept = programme.token(bidder), programme.token(programme.utility)
    taken_at, row = timezone.now(), tokens.tokens_of(bidder).get()
    with django_capture_on_commit_callbacks(execute=True):
        if how == "revoked":
            tokens.revoke_token(bidder, tokens.tokens_of(bidder).get())
        else:
            memberships.remove(programme.manager, bidder.company.memberships.get())
    row.save()
    record_restore(taken_at)
    assert not ApiToken.unscoped.filter(pk=row.pk).exists() and not tokens.authenticate(ended)
    assert tokens.authenticate(kept) and "was revoked" in notices_to(bidder)


def test_the_manager_reviews_people_and_tokens_from_home(programme):
    bidder, client = programme.supplier("A"), programme.client(programme.manager)
    home, review = programme.tenant.url("home"), programme.tenant.url("restore-review")
    leaked, kept = programme.token(bidder), programme.token(programme.utility)
    row = tokens.tokens_of(bidder).get()
    assert review not in client.get(home).text
    for revoke in ([row.pk], []):
        go_back(programme)
        assert review in client.get(home).text and bidder.name in words(client.get(review))
        assert programme.client(programme.utility).get(review).status_code == 404
        assert client.post(review, {"revoke": revoke}).status_code == 400
        assert client.post(review, {"revoke": revoke, "reviewed": "on"}).status_code == 302
        assert review not in client.get(home).text
    assert f"You have these active API tokens: “{row.name}”" in notices_to(bidder)
    assert not tokens.authenticate(leaked) and tokens.authenticate(kept)
    assert "No restore is waiting" in words(client.post(review, {"reviewed": "on"}, follow=True))
    assert AuditEntry.of(programme.tenant).filter(action="restore.reviewed").count() == 2


def test_the_command_logs_the_backups_own_time(empty_database, tmp_path):
    Programme("north").auction()
    back_up(backup := tmp_path / "backup.zip")
    with ZipFile(backup) as archive:
        taken_at = json.loads(archive.read("backup.json"))["taken_at"]
    assert "The restore is logged" in tickdown(tmp_path, "restore", backup, **empty_database).stdout
    script = "for e in AuditEntry.unscoped.filter(action='system.restored'): print(e.chain, e.body)"
    logged = tickdown(tmp_path, "shell", "-v0", "-c", script, **empty_database).stdout.splitlines()
    assert sorted(line.partition(":")[0] for line in logged if taken_at in line) == ["auction", "tenant"]


@pytest.mark.exhaustive
def test_a_backup_written_by_the_second_release_restores_and_is_logged(empty_database, tmp_path):
    backup = Path(__file__).parents[2] / "stored" / f"site-2.{connection.vendor}.zip"
    restored = tickdown(tmp_path, "restore", backup, **empty_database)
    assert "uploads" in restored.stdout, restored.stderr
    script = (
        "from tenants.signing.keys import private_key; print(bool(private_key(Tenant.objects.get())), "
        "ConfirmedBid.unscoped.count(), AuditEntry.unscoped.filter(action='system.restored').count())"
    )
    assert tickdown(tmp_path, "shell", "-v0", "-c", script, **empty_database).stdout == "True 17 4\n"


def test_an_earlier_releases_backup_is_dated_by_its_snapshot_and_a_later_ones_is_refused(tmp_path):
    with ZipFile(tmp_path / "backup.zip", "w") as archive:
        archive.writestr(ZipInfo(backups._snapshot_name(), (2027, 6, 14, 14, 0, 2)), b"")
        assert timestamp(backups._taken_at(archive)) == "2027-06-14T14:00:02.000000Z"
        archive.writestr("backup.json", json.dumps({"format": "tickdown-backup/3"}))
        with pytest.raises(CommandError, match="a later version"):
            backups._taken_at(archive)
