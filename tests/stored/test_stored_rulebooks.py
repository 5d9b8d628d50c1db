from decimal import Decimal
from pathlib import Path

import pytest

from auctions.rulebooks.library import read_rulebook


@pytest.mark.parametrize(("version", "criterion"), [(1, None), (2, Decimal("1.5"))])
def test_a_rulebook_opens_with_the_criterion_for_cuts_that_it_was_saved_with(version, criterion):
    content = Path(__file__).with_name(f"rulebook-{version}.json").read_bytes()
    assert read_rulebook(content).cut_ratio == criterion


@pytest.mark.parametrize(("version", "each_pays"), [(1, False), (2, True)])
def test_utilities_pay_together_unless_the_rulebook_says_otherwise(version, each_pays):
    content = Path(__file__).with_name(f"rulebook-{version}.json").read_bytes()
    assert read_rulebook(content).each_utility_pays is each_pays
