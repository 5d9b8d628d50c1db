"""Rules at their exact limits."""

import pytest

from bidding.engine.record import record_from
from bidding.engine.replay import replay, result_document


@pytest.mark.parametrize(("bidding", "stage"), [("AB", "published"), ("A", "held")])
def test_a_round_is_held_only_if_more_than_half_are_silent(programme, bidding, stage):
    run = programme.auction(bidders=dict.fromkeys("ABCD", 10))
    run.play(**{key: {"P1": 10} for key in bidding})
    assert run.auction.rounds.first().stage == stage


@pytest.mark.parametrize(
    ("quiet_rounds", "free_percent", "status"), [(1, "10", "closed"), (1, "9.99", "open"), (2, "10", "open")]
)
def test_the_closing_rule_is_met_at_exactly_its_limits(quiet_rounds, free_percent, status):
    """Round 3 is the first quiet one, and leaves one tranche of free eligibility against targets of ten."""
    rounds = [
        {"A": {"P1": 5}, "B": {"P1": 1}, "C": {"P2": 5}, "D": {"P2": 1}},
        {"A": {"P1": 3}, "B": {"P1": 1}, "C": {"P2": 5}, "D": {"P2": 1}},
        {"A": {"P1": 4}, "B": {"P1": 1}, "C": {"P2": 5}, "D": {"P1": 1}},
    ]
    record = {
        "format": "tickdown-record/1",
        "mechanism": "rollback",
        "seed": "0" * 64,
        "products": [{"id": code, "target": 5, "starting_price": "80.00"} for code in ("P1", "P2")],
        "bidders": [{"id": key, "eligibility": sum(bid.values())} for key, bid in rounds[0].items()],
        "decrements": [{"from_round": 1, "from_excess": "0", "percent": "5"}],
        "closing": {"quiet_rounds": quiet_rounds, "free_percent": free_percent},
        "rounds": [{"bids": {key: {"tranches": bid} for key, bid in bids.items()}} for bids in rounds],
    }
    result = result_document(replay(record_from(record)))
    assert (sum(result["rounds"][-1]["free"].values()), result["status"]) == (1, status)
