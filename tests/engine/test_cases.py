import json

import pytest

from bidding.engine.record import read_record, record_document, record_from
from bidding.engine.refusal import Refusal
from bidding.engine.replay import refusal_document, replay, result_document
from tests.programme import CASE_NAMES, case


def result_of(document):
    try:
        return result_document(replay(read_record(json.dumps(document).encode())))
    except Refusal as refusal:
        refused = refusal_document(refusal)
        assert refused["error"].pop("message")
        return refused


@pytest.mark.parametrize("name", CASE_NAMES)
def test_a_case_gives_its_expected_result(name):
    assert result_of(case(name)) == case(name, "expected")


@pytest.mark.parametrize("name", CASE_NAMES)
def test_a_record_written_again_gives_the_same_result(name):
    assert result_of(record_document(record_from(case(name)))) == case(name, "expected")


@pytest.mark.parametrize(
    ("bidder", "bid", "code"),
    [
        ("Z", {"tranches": {}}, "unknown-bidder"),
        ("A", {"tranches": {"P1": -1, "P9": 1}}, "unknown-product"),
        ("A", {"tranches": {"P1": 1.5, "P2": 500}}, "bad-quantity"),
        ("A", {"tranches": {"P1": True}}, "bad-quantity"),
        ("A", {"tranches": {"P1": "3"}}, "bad-quantity"),
        ("A", {"tranches": {"P1": 141}}, "over-eligibility"),
        ("A", {"tranches": {"P1": 1}, "exit_price": "70"}, "bad-exit-price"),
    ],
)
def test_a_bid_is_refused_for_its_first_fault_before_the_managers(bidder, bid, code):
    record = case("printed-two-products") | {"rounds": [{"bids": {bidder: bid}, "new_targets": {"P1": 0}}]}
    assert result_of(record)["error"] == {"code": code, "round": 1, "bidder": bidder}


@pytest.mark.parametrize(
    ("path", "value", "named"),
    [
        (("seed",), "abc", "seed"),
        (("format",), "other/1", "format"),
        (("mechanism",), "sealed-bid", "products"),
        (("products", 0, "target"), 10**9, "products[0].target"),
        (("products", 1, "starting_price"), "1.005", "products[1].starting_price"),
        (("products", 1, "starting_price"), "NaN", "products[1].starting_price"),
        (("products", 1, "reservation_price"), "99.00", "reservation_price"),
        (("products", 1, "id"), "P1", "products"),
        (("bidders", 0, "id"), "A|B", "bidders[0].id"),
        (("bidders", 0, "eligibility"), 10**7, "bidders[0].eligibility"),
        (("decrements",), [], "decrements"),
        (("rounds", 0, "bids", "A"), [], "rounds[0].bids.A"),
        (("rounds",), [{"bids": {}}] * 1001, "rounds"),
    ],
)
def test_a_malformed_record_names_the_field(path, value, named):
    record = part = case("printed-two-products")
    for step in path[:-1]:
        part = part[step]
    part[path[-1]] = value
    with pytest.raises(Refusal) as refused:
        read_record(json.dumps(record).encode())
    assert refused.value.code == "malformed"
    assert named in refused.value.message


@pytest.mark.parametrize(
    "content",
    [b"", b"[" * 100_000, b"\xff\xfe\xfd", b"9" * 5000, b'{"a":1,"a":2}', b"1e99999999999999999999"],
)
def test_junk_is_malformed(content):
    with pytest.raises(Refusal) as refused:
        read_record(content)
    assert refused.value.code == "malformed"


@pytest.mark.parametrize("price", ["1e999999", "-1e30", "0"])
def test_an_absurd_price_is_refused_by_the_rules(price):
    record = case("printed-sealed-bid")
    record["rounds"][5]["bids"]["D"]["offers"][0]["price"] = price
    assert result_of(record)["error"]["code"] == "bad-offer-price"
