import json
import subprocess
import sys
from decimal import Decimal

import pytest

from bidding import controls
from bidding.engine.draw import Draw
from bidding.engine.drawings import drawings_of, explain
from bidding.engine.record import record_from
from bidding.engine.terms import Decisions
from formats.chain import FIRST_HASH, entry_text, next_hash
from settlement.proof.bundle import Unproven, pack, unpack
from settlement.proof.export import bundle_of
from settlement.proof.verify import verify
from tenants.models import Mail
from tests.programme import case


class Forgery:
    """Someone with the database: they can redo the manifest, and the chain too."""

    def __init__(self, bundle):
        self.manifest, parts = unpack(bundle)
        self.record, self.results, self.seed = (
            json.loads(parts[f"{name}.json"]) for name in ("record", "results", "seed")
        )
        self.lines = parts["log.txt"].decode().splitlines()
        self.entries = [json.loads(line.partition(" ")[2]) for line in self.lines]

    def logged(self, action, **matching):
        return [e for e in self.entries if e["action"] == action and e["data"].items() >= matching.items()][
            -1
        ]

    def rebuild_chain(self):
        self.lines, previous = [], FIRST_HASH
        for number, entry in enumerate(self.entries, start=1):
            body = entry_text(entry | {"number": number})
            previous = next_hash(previous, body)
            self.lines.append(f"{previous} {body}")

    def bundle(self):
        parts = {
            f"{name}.json": json.dumps(getattr(self, name)).encode() for name in ("record", "results", "seed")
        }
        return pack(
            {"auction": self.manifest["auction"]}, parts | {"log.txt": "\n".join(self.lines).encode()}
        )


@pytest.fixture
def run(programme):
    run = programme.auction(plan={"review": "every-round"})
    run.replaced = run.bid("A", P1=1)
    run.control(controls.pause, minutes=1)
    run.control(controls.resume)
    run.play(A={"P1": 10, "P2": 2}, B={"P1": 10}, C={"P2": 8})
    run.control(controls.release, decisions=Decisions({"P2": 9}, {"P1": Decimal("70.00")}))
    run.tick()
    run.play(A={"P1": 4, "P2": 1}, B={"P1": 3})
    run.control(controls.release, decisions=Decisions())
    assert run.auction.is_closed
    return run


def fingerprints():
    return [
        mail.body.split("round ")[2].split()[1]
        for mail in Mail.objects.filter(subject__contains="fingerprint")
    ]


def receipt(run, confirmed):
    return (
        run.programme.client(run.programme.supplier("A"))
        .get(run.url("receipt-json", confirmed.confirmation))
        .content
    )


def test_an_honest_bundle_verifies_offline(run, tmp_path):
    (tmp_path / "b.zip").write_bytes(bundle_of(run.auction))
    (tmp_path / "r.json").write_bytes(receipt(run, run.replaced))
    first, last = fingerprints()
    command = [
        sys.executable,
        "-m",
        "tickdown",
        "verify",
        tmp_path / "b.zip",
        "--receipt",
        tmp_path / "r.json",
        "--fingerprint",
    ]
    done = subprocess.run([*command, first, "--fingerprint", last.upper()], capture_output=True, text=True)
    assert done.returncode == 0 and f"ends in {last}" in done.stdout and "was replaced by" in done.stdout
    failed = subprocess.run([*command, "0" * 64], capture_output=True, text=True)
    assert failed.returncode == 1 and failed.stderr.startswith("NOT VERIFIED. fingerprint")
    assert verify(Forgery(bundle_of(run.auction)).bundle())


def alter_bid(f):
    f.record["rounds"][1]["bids"]["B"]["tranches"]["P1"] = 4


def count_the_replaced_bid(f):
    f.record["rounds"][0]["bids"]["A"]["tranches"] = {"P1": 1, "P2": 0}


def alter_time_in_place(f):
    number = f.logged("bid.confirmed")["number"]
    f.lines[number - 1] = f.lines[number - 1].replace("2027-06-14T14", "2027-06-14T13")


def move_a_bid_past_the_deadline(f):
    entry = f.logged("bid.confirmed")
    deadline = f.logged("round.ended")["data"]["closes_at"]
    entry["at"] = entry["data"]["confirmed_at"] = entry["data"]["arrived_at"] = deadline
    f.rebuild_chain()


def slip_a_bid_into_the_pause(f):
    f.entries.insert(f.logged("auction.paused")["number"], f.logged("bid.confirmed", round=1))
    f.rebuild_chain()


def record_a_bid_before_it_arrived(f):
    f.logged("bid.confirmed")["data"]["arrived_at"] = f.logged("bid.confirmed")["at"].replace(
        ".000000", ".000001"
    )
    f.rebuild_chain()


def let_the_replaced_bid_arrive_last(f):
    entry = next(e for e in f.entries if e["action"] == "bid.confirmed")
    entry["at"] = entry["data"]["confirmed_at"] = entry["data"]["arrived_at"] = "2027-06-14T14:00:01.000000Z"
    f.rebuild_chain()


def call_a_timely_bid_late(f):
    real = f.logged("bid.confirmed")
    f.entries.insert(
        real["number"], real | {"action": "bid.late", "data": real["data"] | {"step": "confirm"}}
    )
    f.rebuild_chain()


def pause_after_the_deadline(f):
    entry = f.logged("auction.paused")
    entry["at"] = entry["data"]["arrived_at"] = entry["data"]["closes_at"]
    f.rebuild_chain()


def alter_override(f):
    f.record["rounds"][0]["next_prices"]["P1"] = "69.00"


def hide_the_cut(f):
    del f.logged("round.decided")["data"]["new_targets"]
    f.rebuild_chain()


def alter_starting_price(f):
    f.record["products"][0]["starting_price"] = "76.00"


def alter_published_price(f):
    f.results["rounds"][1]["prices"]["P1"] = "71.00"


def alter_award(f):
    f.results["awards"][0]["tranches"] += 1


def alter_secret(f):
    f.seed["secret"] = "ab" * 32


def alter_phrase(f):
    f.seed["phrase"] = "another"


def alter_seed(f):
    f.record["seed"] = "ab" * 32


def remove_entry(f):
    del f.lines[7]


def cut_the_log_short(f):
    del f.lines[-1]


def backdate_a_standing_bid_over_a_real_one(f):
    real = f.logged("bid.confirmed")
    backdated = {"channel": "standing", "confirmed_at": f.logged("round.opened")["data"]["opens_at"]}
    f.entries.insert(real["number"], real | {"data": real["data"] | backdated})
    f.rebuild_chain()


def blame_another_for_a_default_bid(f):
    f.logged("round.published")["data"]["default_bids"] = ["A"]
    f.rebuild_chain()


def add_an_empty_round(f):
    f.results["rounds"].append({})


def end_a_round_at_the_end_of_time(f):
    f.logged("round.ended")["at"] = "9999-12-31T23:59:59.999999Z"
    f.rebuild_chain()


FORGERIES = {
    pause_after_the_deadline: "window: the request",
    record_a_bid_before_it_arrived: "window: bid .* of B",
    let_the_replaced_bid_arrive_last: "bid: in round 1, .* of A",
    call_a_timely_bid_late: r"window: entry \d+ refuses a bid of B as late",
    backdate_a_standing_bid_over_a_real_one: "window: bid",
    blame_another_for_a_default_bid: "results: the default bids",
    add_an_empty_round: "results: the number of published rounds",
    end_a_round_at_the_end_of_time: "bundle: ",
    alter_bid: "bid: in round 2, .* of B",
    count_the_replaced_bid: "bid: in round 1, .* of A",
    alter_time_in_place: r"chain: entry \d+ does not have the hash",
    move_a_bid_past_the_deadline: "window: bid .* of B",
    slip_a_bid_into_the_pause: "window: bid",
    alter_override: "decision: in round 1, .* price override",
    hide_the_cut: "decision: in round 1, .* target cut",
    alter_starting_price: "set-up: the record's products",
    alter_published_price: "results: round 2's published prices",
    alter_award: "awards: the published awards",
    alter_secret: "secret: ",
    alter_phrase: "phrase: ",
    alter_seed: "seed: ",
    remove_entry: "chain: entry 8 is missing",
    cut_the_log_short: "chain: the log stops",
}


@pytest.mark.parametrize("forge", FORGERIES)
def test_each_alteration_is_caught_by_name(run, forge):
    forgery = Forgery(bundle_of(run.auction))
    forge(forgery)
    with pytest.raises(Unproven, match=f"^{FORGERIES[forge]}"):
        verify(forgery.bundle())


def test_false_awards_cannot_hide_behind_a_repeated_key(run):
    manifest, parts = unpack(bundle_of(run.auction))
    parts["results.json"] = b'{"awards": [], ' + parts["results.json"][1:]
    with pytest.raises(Unproven, match=r"^results: The key 'awards' appears twice"):
        verify(pack({"auction": manifest["auction"]}, parts))


def test_a_rewritten_database_passes_alone_and_fails_against_a_fingerprint_or_a_receipt(run):
    forgery = Forgery(bundle_of(run.auction))
    forgery.entries.remove(forgery.logged("bid.confirmed", confirmation=run.replaced.confirmation))
    forgery.rebuild_chain()
    assert verify(forgery.bundle())
    with pytest.raises(Unproven, match=r"^fingerprint"):
        verify(forgery.bundle(), fingerprints=fingerprints()[:1])
    with pytest.raises(Unproven, match=r"^receipt: the log has no bid"):
        verify(forgery.bundle(), receipts=[receipt(run, run.replaced)])


def test_junk_is_named_too(run):
    manifest, parts = unpack(bundle_of(run.auction))
    for bundle, fault in (
        (b"junk", "not a readable zip"),
        (pack(manifest, parts | {"seed.json": b"{}"}), "lacks a field"),
    ):
        with pytest.raises(Unproven, match=fault):
            verify(bundle)


def test_a_cancelled_auctions_bundle_verifies(programme):
    run = programme.auction()
    run.play(A={"P1": 10}, B={"P1": 10})
    run.bid("A", P1=9)
    controls.cancel(programme.manager, run.auction, reason="Storm")
    run.auction.refresh_from_db()
    assert "1 published round" in verify(bundle_of(run.auction))[-1]


def test_the_explanation_of_a_draw_adds_up_to_its_result():
    record = record_from(case("printed-two-products"))
    number, drawings = list(drawings_of(record))[-1]
    (rollback,) = (
        each for each in explain(Draw(record.setup.seed, number), drawings) if each.purpose == "rollback"
    )
    returned = [row.tranche.bidder for row in rollback.tranches if row.fate == "Rolled back"]
    assert (number, returned.count("A"), returned.count("B"), len(rollback.tranches)) == (4, 15, 7, 54)
    assert [row.ticket for row in rollback.tranches] == sorted(row.ticket for row in rollback.tranches)
