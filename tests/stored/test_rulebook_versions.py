"""The third rulebook format adds settings. A file of an earlier format keeps the behavior that it had."""

import json
from pathlib import Path

import pytest

from auctions.rulebooks.library import FORMAT, read_rulebook
from auctions.rulebooks.rules import Rules


def stored(version):
    return Path(__file__).with_name(f"rulebook-{version}.json").read_bytes()


def test_the_current_format_has_a_sample_with_every_setting():
    sample = json.loads(stored(3))
    assert sample["format"] == FORMAT
    assert sample["rules"].keys() == Rules.model_fields.keys(), "A new setting needs a new format version."
    assert read_rulebook(stored(3)).regulator_sees_bidding is False


@pytest.mark.parametrize("version", [1, 2])
def test_an_earlier_format_keeps_its_behavior(version):
    rules = read_rulebook(stored(version))
    assert rules.regulator_sees_bidding
    assert (rules.tests_count_offers, rules.tests_count_bidders) == ("accepted", "with-an-offer")
    assert (rules.agreement_name, rules.service_name) == ("Supplier Master Agreement", "Default Service")
