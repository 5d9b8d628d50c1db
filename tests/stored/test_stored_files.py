"""Files as users have stored them. They must always open, so add new ones here and never remake these."""

import json
from pathlib import Path

import pytest

from auctions.rulebooks.library import read_rulebook
from bidding.engine.record import read_record
from bidding.engine.replay import replay
from settlement.proof.bundle import Unproven
from settlement.proof.verify import Kept, examine, verify

HERE = Path(__file__).parent
FINGERPRINT = "8c1d2f990c0a770865899f405c4beeec4c2f094a275a16c0f580f33edee14bef"


def test_a_bundle_of_format_1_verifies_with_its_receipt_and_fingerprint():
    shown = verify(
        (HERE / "bundle-1.zip").read_bytes(),
        fingerprints=[FINGERPRINT],
        receipts=[(HERE / "receipt-1.json").read_bytes()],
    )
    assert "all 2 published rounds" in shown[4] and "was replaced by" in shown[-1]


def test_a_fingerprint_cut_short_is_not_called_tampering():
    with pytest.raises(Unproven, match="must have 64 hex digits"):
        verify((HERE / "bundle-1.zip").read_bytes(), fingerprints=[FINGERPRINT[:12]])


def test_a_record_of_format_2_replays_to_its_awards():
    (outcome,) = replay(read_record((HERE / "record-2.json").read_bytes()))
    assert [(*award[:2], str(award.price), award.tranches) for award in outcome.awards] == [
        ("RES-12", "A", "68.55", 3),
        ("RES-12", "C", "69.33", 3),
        ("RES-24", "A", "72.00", 2),
        ("RES-24", "C", "74.00", 1),
    ]


def test_a_rulebook_of_format_1_opens():
    rules = read_rulebook((HERE / "rulebook-1.json").read_bytes())
    assert (rules.load_cap_percent, rules.credit_cap_bb_minus, rules.summer_months) == (80, 12, (6, 7, 8))


def test_a_receipts_time_may_be_respelt_but_not_moved():
    bundle, receipt = (HERE / "bundle-1.zip").read_bytes(), json.loads((HERE / "receipt-1.json").read_text())
    assert verify(
        bundle, receipts=[json.dumps(receipt | {"confirmed_at": "2027-06-14 10:00:00-04:00"}).encode()]
    )
    with pytest.raises(Unproven, match="confirmed_at"):
        verify(bundle, receipts=[json.dumps(receipt | {"confirmed_at": "2027-06-14 10:00:00Z"}).encode()])


def test_a_bundle_of_format_2_verifies_with_its_key_mails_and_the_receipt_of_a_bid_that_was_replaced():
    kept = Kept(
        keys=[(HERE / "key-2.txt").read_text()],
        mails=[(HERE / "fingerprints-2.txt").read_bytes()],
        receipts=[(HERE / "receipt-2.json").read_bytes()],
    )
    findings = examine((HERE / "bundle-2.zip").read_bytes(), kept)
    assert findings.signed == "confirmed" and findings.end_covered
    assert "by at most 2.000 seconds: 2 timely bids" in findings.shown[2]
    assert "was replaced by" in findings.shown[-1]
