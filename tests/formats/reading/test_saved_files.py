"""Sheets, rulebooks, records and bundles as people save, paste and edit them."""

import json
import unicodedata
from argparse import Namespace
from decimal import Decimal

import pytest

from auctions.product_sheets.sheets import read_products
from auctions.rulebooks.library import export_rulebook, read_rulebook
from auctions.rulebooks.preset_rules import presets
from bidding.engine.record import read_record, record_from
from bidding.engine.refusal import Refusal
from bidding.engine.state import Board, Phase
from bidding.engine.terms import Mechanism
from bidding.simulation.scenario import read_scenario
from bidding.website.sheets import read_pasted
from formats.errors import Unreadable
from formats.values.numbers import read_number
from tests.programme import case
from tickdown.commands import verify

PRODUCTS = (
    "Code,Utility,Customer class,First day,Last day,Target,Tranches in class\n"
    "P1,{},Residential,2027-06-01,2028-05-31,4,13\n"
)


@pytest.mark.parametrize("name", ["Café “Énergie”", "Ação – Müller"])
def test_western_windows_text_is_read(name):
    assert read_products(PRODUCTS.format(name).encode("cp1252"))[2]["utility"] == name


@pytest.mark.parametrize(
    "content",
    [
        PRODUCTS.format("Энергия").encode("cp1251"),
        PRODUCTS.format("电力公司").encode("gbk"),
        PRODUCTS.format("Café ?").encode().replace(b"?", b"\xe9"),
    ],
    ids=["cyrillic", "chinese", "mixed"],
)
def test_another_code_page_is_refused_and_never_garbled(content):
    with pytest.raises(Unreadable, match="Line 2 is not UTF-8"):
        read_products(content)


def test_a_control_character_does_not_get_into_a_name():
    with pytest.raises(Unreadable, match=r"Row 2, Utility: .* control character"):
        read_products(PRODUCTS.format("\x1b[32mNorth").encode())


def test_a_total_under_the_products_is_skipped():
    assert list(read_products((PRODUCTS.format("North") + "Total,,,,,4,13").encode())) == [2]


def test_a_column_of_remarks_is_skipped_but_a_misspelt_one_is_not():
    plain = PRODUCTS.format("North")
    headings, row = plain.splitlines()
    assert read_products(f"{headings},Remarks\n{row},see memo".encode()) == read_products(plain.encode())
    with pytest.raises(Unreadable, match="'Reservaton price' is not recognized"):
        read_products(f"{headings},Reservaton price\n{row},60".encode())


def test_a_space_groups_thousands_and_nothing_else():
    cells = ("1 234.5", "1'234'567", "$ 5", "4 5", "2 61.25", "1 2345")
    assert [read_number(cell) for cell in cells] == [Decimal("1234.5"), 1234567, 5, None, None, None]


@pytest.mark.parametrize(
    "pasted",
    [
        "BID-1\t4\t71.50",
        "bid-1 4 71.50",
        "Product Tranches Exit price\nBID-1 4 71.50",
        'Code,"Bid",Exit price\nBID-1,4,71.50',
    ],
)
def test_pasted_headings_are_told_from_product_codes(pasted):
    board = Board(Mechanism.EXIT_PRICE, 2, Phase.CLOCK, {"BID-1": 9}, {"BID-1": Decimal(70)})
    bid = read_pasted(board, pasted)
    assert (bid.tranches, bid.exit_price) == ({"BID-1": 4}, Decimal("71.50"))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"rules": {', '"rules": {"load_cap_percent": 60,', "'load_cap_percent' appears twice"),
        ("Auction Manager", "Auction\\u0000", "'manager_title' contains a NUL"),
    ],
)
def test_an_edited_rulebook_names_its_fault(old, new, cause):
    text = export_rulebook("Ours", presets()["dayton"].rules).decode()
    assert read_rulebook(text.encode("utf-16")) == presets()["dayton"].rules
    with pytest.raises(Unreadable, match=cause):
        read_rulebook(text.replace(old, new).encode())


@pytest.mark.parametrize("key", ["nextPrices", "next-prices", "next_price"])
def test_a_misspelt_key_in_a_record_is_not_ignored(key):
    text = json.dumps(case("printed-two-products"))
    with pytest.raises(Refusal, match=rf"rounds\[0\]: the key '{key}' should be spelled 'next_prices'"):
        read_record(text.replace("next_prices", key).encode())


def test_an_id_in_two_unicode_forms_is_named():
    record = json.loads(json.dumps(case("printed-two-products")).replace('"A"', '"Café"'))
    record_from(record)
    record["bidders"][0]["id"] = unicodedata.normalize("NFD", "Café")
    with pytest.raises(Refusal, match="two Unicode forms"):
        record_from(record)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"%PDF-1.7", "Use the JSON receipt"), (b"{,}", "not a JSON"), (None, "cannot be read")],
)
def test_an_unusable_receipt_is_named(tmp_path, capsys, content, cause):
    path = tmp_path / "second"
    if content:
        path.write_bytes(content)
    assert verify.run(Namespace(bundle=tmp_path, fingerprint=[], receipt=[path])) == 1
    error = capsys.readouterr().err
    assert cause in error and str(path) in error


@pytest.mark.parametrize("line", ['rulebook =\xa0"dayton"', "rulebook = “dayton”"])
def test_a_scenario_from_a_word_processor_names_the_cause(line):
    with pytest.raises(Unreadable, match=r"line 1.*curly quote or a no-break space"):
        read_scenario(line.encode())
