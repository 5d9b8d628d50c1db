"""Bids that wait for the lock together."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from bidding.bids import confirming
from tenants.models import AuditEntry
from tests.programme import Programme
from trials.cluster import wait_for


@pytest.fixture
def together(committed_db, monkeypatch):
    """Sends bids so that they all fall into one batch, behind a first one. A bid of 7 breaks."""
    run, inside, go = Programme("north").auction(), threading.Event(), threading.Event()
    new_bid = confirming.new_bid

    def held(change, round, bidder, bid, **options):
        inside.set()
        assert go.wait(120)
        if bid.total == 7:
            raise ValueError("a fault")
        return new_bid(change, round, bidder, bid, **options)

    def send(who, options):
        try:
            return run.bid(who, round=1, **options)
        finally:
            connection.close()

    def send_all(*bids):
        with ThreadPoolExecutor(len(bids) + 1) as pool:
            pool.submit(send, "A", {"P1": 1, "key": "first"})
            assert inside.wait(30)
            answers, line = [], confirming._batches._lines[run.auction.pk]
            try:
                for each in bids:
                    answers.append(pool.submit(send, *each))
                    wait_for(lambda: len(line._waiting) == len(answers), "a bid to join the line")
            finally:
                go.set()
        return answers

    monkeypatch.setattr(confirming, "new_bid", held)
    return run, send_all


def test_they_share_a_commit_under_their_own_names(together):
    _, send_all = together
    answers = send_all(("B", {"P1": 2}), ("C", {"P1": 3}))
    assert len({answer.result().confirmed_at for answer in answers}) == 1
    logged = AuditEntry.unscoped.filter(action="bid.confirmed")
    assert [entry.content["actor"] for entry in logged] == [f"{key}@north.example" for key in "abc"]


def test_a_fault_or_a_refusal_costs_nobody_else_a_bid(together):
    run, send_all = together
    answers = send_all(("A", {"P1": 7}), ("B", {"P1": 99}), ("C", {"P1": 3}))
    assert [type(answer.exception()).__name__ for answer in answers] == ["ValueError", "Refused", "NoneType"]
    assert sorted(bid.bid.total for bid in run.round.bids.all()) == [1, 3]


def test_one_bidders_requests_in_a_batch_see_each_other(together):
    run, send_all = together
    retry, click, double_click, stale, later = send_all(
        ("A", {"P1": 1, "key": "first"}),
        ("A", {"P1": 2, "key": "second"}),
        ("A", {"P1": 2, "key": "second"}),
        ("A", {"P1": 3, "replaces": ""}),
        ("A", {"P1": 4}),
    )
    assert [each.result().ordinal for each in (retry, click, double_click, later)] == [1, 2, 2, 3]
    assert stale.exception().code == "bid-changed"
    assert [bid.bid.total for bid in run.round.bids.all()] == [1, 2, 4]
