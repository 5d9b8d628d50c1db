"""Two auctions on one day, from the console."""

from datetime import timedelta

import pytest

from bidding.console import controls
from tests.reading import words

PLAN = {"early_rounds": 0, "round_seconds": 600, "gap_seconds": 600}


@pytest.fixture
def both(programme):
    return [programme.auction(name=name, plan=PLAN) for name in ("Residential", "Commercial")]


def post(programme, url, **data):
    return programme.client(programme.manager).post(url, {"round": 1, "reason": "A test"} | data, follow=True)


def test_the_console_shows_the_clock_of_the_other_auction_only(programme, both):
    programme.auction(name="Later", start=False, on=both[0].auction.date + timedelta(days=1))
    page = words(programme.client(programme.manager).get(both[0].url("console")))
    assert "Also live: Commercial Round 1 ends in" in page and "Pause both" in page and "Also on" not in page


def test_both_are_paused_and_resumed_only_if_that_is_asked(programme, both):
    def paused():
        return [bool(run.round.paused_at) for run in both]

    post(programme, both[0].url("pause"), minutes=5, everywhere="on")
    assert paused() == [True, True]
    post(programme, both[0].url("resume"))
    assert paused() == [False, True]
    page = post(programme, both[0].url("pause"), minutes=5, everywhere="on")
    assert paused() == [True, True] and "Commercial was left as it is. The auction is paused." in words(page)
    post(programme, both[1].url("resume"), everywhere="on")
    assert paused() == [False, False]


def test_staggering_delays_a_round_and_the_next_rounds_stay_apart(programme, both):
    first, second = both
    url, ends = f"{second.url('stagger')}?with={first.auction.pk}", first.round.closes_at
    assert "Enter a shorter time" in words(post(programme, url, seconds=20))
    post(programme, url, seconds=4)
    assert (first.round.closes_at, second.round.closes_at) == (ends, ends + timedelta(minutes=4))
    assert "already that far apart" in words(post(programme, url, seconds=4))
    for run in both:
        run.bid("A", P1=10, P2=2)
        run.bid("B", P1=10, P2=2)
        run.tick()
    assert second.round.closes_at - first.round.closes_at == timedelta(minutes=4)
    post(programme, url, seconds=10, round=2)
    assert second.round.opens_at - first.round.opens_at == timedelta(minutes=10)
    first.control(controls.pause, minutes=5)
    assert "is not running" in words(post(programme, url, seconds=3, round=2))
