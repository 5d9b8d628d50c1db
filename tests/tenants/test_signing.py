import json
import threading
from pathlib import Path

import pytest
from django.core.files.storage import default_storage
from django.db import connection

from bidding.console import controls
from bidding.start.starting import start_checks
from settlement.proof.bundle import Unproven
from settlement.proof.export import bundle_of
from settlement.proof.mails import fingerprints_in, keys_in
from settlement.proof.verify import Kept, examine
from tenants.models import AuditEntry, Mail, Tenant
from tenants.signing import keys, vault
from tests.programme import Programme
from tests.reading import words


def receipt_of(run, confirmed):
    client = run.programme.client(run.programme.supplier("A"))
    return client.get(run.url("receipt-json", confirmed.confirmation)).content


def mailed_to(actor):
    return "\n".join(Mail.objects.filter(to=actor.name).values_list("body", flat=True)).encode()


def replace(programme, old, **more):
    form = {"replaces": old, "reason": "A laptop was stolen", "understood": "on", **more}
    return programme.client(programme.manager).post(programme.tenant.url("signing-key"), form)


def tenant_with_no_key():
    return Tenant.objects.bulk_create([Tenant(slug="old", name="Old Power")])[0]


def test_the_public_half_is_published_and_the_private_half_is_kept_out_of_the_database(programme):
    programme.auction(start=False)
    key = keys.public_key(programme.tenant)
    assert key in programme.client(None).get(programme.tenant.url("site-key")).text
    assert keys_in(mailed_to(programme.supplier("A"))) == [key]
    assert key != keys.public_key(Programme("south").tenant)
    file = Path(default_storage.path(vault.path_of(key)))
    assert file.stat().st_mode & 0o077 == 0
    assert not AuditEntry.unscoped.filter(body__contains=file.read_bytes().hex()).exists()


def test_a_program_gets_the_same_receipt_and_a_rival_gets_none(programme):
    run = programme.auction()
    confirmed = run.bid("A", P1=10)
    url = run.api_url(f"bids/{confirmed.confirmation}/receipt/")
    own, rivals = (programme.api(programme.supplier(key)).get(url) for key in "AB")
    assert own.json() == json.loads(receipt_of(run, confirmed)) and rivals.status_code == 404


def test_an_upgrade_gives_a_key_once(db):
    tenant = tenant_with_no_key()
    for _ in range(2):
        keys.keys_for_upgraded_tenants()
    assert len(keys.keys_of(tenant)) == 1 and keys.private_key(tenant)


def test_two_copies_that_upgrade_together_make_one_key(committed_db, monkeypatch):
    tenant, store, both_inside = tenant_with_no_key(), vault.store, threading.Barrier(2)
    made = []

    def store_when_the_other_does(private):
        both_inside.wait(30)
        made.append(public := store(private))
        return public

    def upgrade():
        keys.ensure_key(tenant)
        connection.close()

    monkeypatch.setattr(vault, "store", store_when_the_other_does)
    copies = [threading.Thread(target=upgrade) for _ in range(2)]
    for step in (threading.Thread.start, threading.Thread.join):
        for copy in copies:
            step(copy)
    assert len(keys.keys_of(tenant)) == 1
    assert [public for public in made if vault.load(public)] == [keys.public_key(tenant)]


def test_a_key_replaced_in_mid_auction_orphans_nothing(programme, django_capture_on_commit_callbacks):
    run, old = programme.auction(), keys.public_key(programme.tenant)
    receipt = receipt_of(run, run.bid("A", P1=10))
    run.play(B={"P1": 10})
    with django_capture_on_commit_callbacks(execute=True):
        assert replace(programme, old, exposed="on").status_code == 302
    assert "replaced since this page was opened" in replace(programme, old).text
    run.play(A={"P1": 3}, B={"P1": 3})
    new, page = (
        keys.public_key(programme.tenant),
        programme.client(None).get(programme.tenant.url("site-key")),
    )
    assert vault.load(old) is None and old in page.text and "may have been compromised" in words(page)

    bundle, kept = bundle_of(run.auction), {"mails": [mailed_to(programme.regulator)], "receipts": [receipt]}
    own_keys = keys_in(mailed_to(programme.supplier("A")))
    findings = examine(bundle, Kept(keys=own_keys, **kept))
    assert set(own_keys) == {old, new} and findings.end_covered and "key that you gave" in findings.shown[-1]
    with pytest.raises(Unproven, match=r"^key: the fingerprint after round 1 .* replaced its key"):
        examine(bundle, Kept(keys=[new], **kept))


def test_a_lost_key_stops_no_round_and_is_reported(programme):
    run, key = programme.auction(), keys.public_key(programme.tenant)
    assert "Signing key" not in [check.title for check in start_checks(run.auction)]
    vault.forget(key)
    assert "signature" not in json.loads(receipt_of(run, run.bid("A", P1=5)))
    run.play(B={"P1": 5})
    findings = examine(bundle_of(run.auction), Kept(mails=[mailed_to(programme.regulator)]))
    assert findings.signed == "no" and findings.end_covered
    assert "Signing key" in [check.title for check in start_checks(run.auction)]
    assert (
        "signing key cannot be read"
        in programme.client(programme.manager).get(programme.tenant.url("signing-key")).text
    )
    replace(programme, key)
    assert (
        examine(bundle_of(run.auction), Kept(keys=[keys.public_key(programme.tenant)])).signed == "confirmed"
    )


@pytest.mark.parametrize("ending", ["the close", "the cancellation"])
def test_a_bidder_gets_the_last_fingerprint_and_nothing_that_moves_with_a_rival(programme, ending):
    run = programme.auction()
    confirmed, out = run.bid("A", P1=10), programme.supplier("C")
    before = receipt_of(run, confirmed), mailed_to(programme.supplier("A")), mailed_to(out)
    run.play(B={"P1": 10})
    run.bid("B", P1=3)
    assert (receipt_of(run, confirmed), mailed_to(programme.supplier("A")), mailed_to(out)) == before
    if ending == "the close":
        run.play(A={"P1": 3})
    else:
        controls.cancel(programme.manager, run.auction, reason="Storm")
        run.auction.refresh_from_db()
    assert [each.after for each in fingerprints_in(mailed_to(out))] == [ending]
    assert examine(bundle_of(run.auction), Kept(mails=[mailed_to(out)])).end_covered
