"""What `tickdown verify` tells a person, on the stored samples."""

import json
import re
from argparse import ArgumentParser

import pytest

from tests.proof.forger import STORED, Forgery, files_of, stored
from tickdown.commands import verify

BUNDLE, KEY, MAILS, RECEIPT = (
    STORED / name for name in ("bundle-2.zip", "key-2.txt", "fingerprints-2.txt", "receipt-2.json")
)
COMMITMENT = json.loads(stored("receipt-2.json"))["commitment"]


@pytest.fixture
def run(capsys):
    def run(*arguments):
        parser = ArgumentParser()
        verify.add_arguments(parser)
        status = verify.run(parser.parse_args(list(map(str, arguments))))
        said = capsys.readouterr()
        assert status == bool(said.err)
        return said.out + said.err

    return run


def test_with_all_the_evidence_it_names_the_auction_and_its_awards(run):
    said = run(BUNDLE, "--key", KEY, "--mail", MAILS, "--commitment", COMMITMENT, "--receipt", RECEIPT)
    assert said.startswith("VERIFIED\n") and said.partition("Not proved")[2].count("\n- ") == 1
    plain, _, detail = said.partition("Technical detail")
    assert "follow from the recorded bids" in said.splitlines()[1] and "is in the log" in plain
    assert COMMITMENT in detail and not re.search("[0-9a-f]{16}", plain)
    for fact in ("Juin, été 2027", "real", "firstenergy-ohio", "“Grün” is my colour", "/MWh to Supplier B"):
        assert fact in said


def test_it_says_what_the_evidence_leaves_open(run, tmp_path):
    (tmp_path / "1.eml").write_bytes(MAILS.read_bytes().partition(b"-----")[0])
    (tmp_path / "lunch.eml").write_text("At noon?")
    said = run(BUNDLE, "--mail", tmp_path)
    assert said.startswith("VERIFIED, but no fingerprint covers rounds 2 to 3 or the awards.\n")
    assert "that key comes from the bundle itself" in said and "Give --commitment" in said
    assert json.loads(run(BUNDLE, "--fingerprint", tmp_path / "1.eml", "--json"))["rounds_covered"] == 1


def test_the_commitment_given_as_a_fingerprint_is_not_called_tampering(run):
    said = run(BUNDLE, "--fingerprint", COMMITMENT)
    assert "is the commitment" in said and "no fingerprint covers rounds 1 to 3" in said


def test_a_mock_says_so_first_and_a_name_cannot_add_a_line(run, tmp_path):
    mock = Forgery(stored("bundle-2.zip"))
    mock.first("auction.started")["data"]["kind"] = "mock"
    mock.entries[0]["data"]["name"] = mock.manifest["name"] = "MOCK: \x1b[2J\nVERIFIED"
    (tmp_path / "mock.zip").write_bytes(mock.bundle())
    said = run(tmp_path / "mock.zip")
    assert said.startswith("VERIFIED as a MOCK auction") and "\x1b" not in said and "\nVERIFIED" not in said


def test_an_unpacked_bundle_may_share_its_folder_with_the_evidence_alone(run, tmp_path):
    for name, content in (files_of(stored("bundle-2.zip")) | {"mine.json": stored("receipt-2.json")}).items():
        (tmp_path / name).write_bytes(content)
    assert "signed with the key that you gave" in run(
        tmp_path, "--key", KEY, "--receipt", tmp_path / "mine.json"
    )
    assert run(tmp_path).startswith("NOT VERIFIED. manifest: it does not list 'mine.json'")


def test_a_bidder_checks_its_signatures_with_no_bundle(run):
    said = run("--key", KEY, "--receipt", RECEIPT, "--mail", MAILS)
    assert said.startswith("SIGNED") and "a bid of Supplier A in round 1" in said


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((), "Give a bundle"),
        (("--receipt", RECEIPT), "Give the program's key"),
        (("--key", "ab" * 32, "--receipt", RECEIPT), "not a key that you gave"),
        (("--key", KEY, "--receipt", STORED / "receipt-1.json"), "is unsigned"),
        ((BUNDLE, "--key", MAILS), "cannot vouch for its own signature"),
        ((BUNDLE, "--fingerprint", KEY.read_text()), "is a signing key"),
        ((BUNDLE, "--mail", RECEIPT), "no complete fingerprint"),
    ],
)
def test_a_mistake_is_named(run, arguments, cause):
    said = run(*arguments)
    assert said.startswith("NOT VERIFIED") and cause in said
