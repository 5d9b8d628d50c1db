"""The drills' check on fairness finds each thing that it looks for, and nothing in a fair round."""

import pytest

from trials.drills.clients import Attempt, Delivery
from trials.drills.fairness import unfairness_in


@pytest.mark.parametrize(
    ("seat", "key", "seconds_early", "refusal", "complaint"),
    [
        (1, "counted", 5, None, None),
        (0, "other", -1, "too-late", None),
        (1, "other", 9, None, None),
        (1, "other", 9, "too-late", "9.00 s early, and was refused (too-late)"),
        (0, "other", 2, None, "2.00 s early, and its bidder was defaulted"),
        (1, "other", 2, None, "2.00 s early, and an earlier one counted"),
        (1, "counted", -1, None, "was late, and counted"),
    ],
)
def test_a_round_is_judged_by_when_its_bids_were_sent(
    programme, seat, key, seconds_early, refusal, complaint
):
    run = programme.auction(bidders={"B0": 8, "B1": 12, "B2": 12})
    deadline = run.round.closes_at.timestamp()
    run.bid("B1", key="counted", P1=6, P2=6)
    run.play(B2={"P1": 6, "P2": 6})

    def attempt(seat, key, seconds_early, refusal=None):
        at = deadline - seconds_early
        return Attempt(run.auction.pk, 1, seat, 6, key, [Delivery(at, at, refusal=refusal)])

    attempts = {"counted": attempt(1, "counted", 5), key: attempt(seat, key, seconds_early, refusal)}
    found = list(unfairness_in(run.auction, list(attempts.values())))
    assert [complaint in line for line in found] == ([True] if complaint else [])
