"""On PostgreSQL and Redis, with a real worker and web process, and real timers."""

import time
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connection

from auctions import changes
from auctions.models import Auction
from bidding.bids import confirming
from bidding.engine.replay import replay, result_document
from bidding.models import Heartbeat
from bidding.rounds.state import record_of, stored_results
from tenants.errors import Refused
from tenants.now import now
from tests.processes import needs_services, running, sending_timers
from tests.programme import QUICK_RULES, Programme, product_values
from trials.cluster import wait_for

pytestmark = needs_services
KEYS = [f"B{n}" for n in range(12)]


@pytest.fixture
def cluster(committed_db, settings):
    """With no beat and no web process standing in, only a deadline's own timer can move a round."""
    settings.DATABASE_TIME = True
    with (
        running("serve --port=0", "worker --queues=clock --concurrency=2", TICKDOWN_STANDBY_SECONDS="3600"),
        sending_timers() as celery,
    ):
        celery.send_task("tickdown.sweep", ["heartbeat"], queue="clock")
        for kind in (Heartbeat.Of.WEB, Heartbeat.Of.CLOCK):
            wait_for(Heartbeat.objects.filter(pk=kind).exists, kind.name)
        yield Programme("north")


def race(programme, monkeypatch, *, stall_seconds, lock=changes.lock):
    """Round 1 by everyone; then all replace their bids around the end of round 2. Returns who was lost.

    One of the last bids to pass the check stalls until the worker has closed the auction, which the lock
    should prevent, or for `stall_seconds` past the deadline.
    """
    plan = {"early_rounds": 0, "round_seconds": 6, "gap_seconds": 1}
    rules = QUICK_RULES | {"one_product_mechanism": "rollback"}
    run = programme.auction(
        [product_values("P1", 30, "75.00")], dict.fromkeys(KEYS, 9), rules=rules, plan=plan
    )
    for number, tranches in ((1, 9), (2, 2)):
        wait_for(lambda number=number: run.round.number == number and run.round.takes_bids(now()), "a round")
        for key in KEYS:
            run.bid(key, P1=tranches)
    deadline, new_bid = run.round.closes_at, confirming.new_bid

    def is_closed():
        return Auction.unscoped.get(pk=run.auction.pk).is_closed

    def slow_disk(change, *args, **options):
        if change.now > deadline - timedelta(seconds=1.5):
            wait_for(lambda: is_closed() or now() > deadline + timedelta(seconds=stall_seconds), "the stall")
        return new_bid(change, *args, **options)

    def replace(key):
        time.sleep(max(0, (deadline - now()).total_seconds() - 2.5 + 0.25 * KEYS.index(key)))
        try:
            return run.bid(key, P1=1, round=2).confirmation
        except Refused as refusal:
            assert refusal.code in ("too-late", "auction-closed")
        finally:
            connection.close()

    # Only from here, or the earlier bids could collide with the worker as it opens a round.
    monkeypatch.setattr(changes, "lock", lock)
    monkeypatch.setattr(confirming, "new_bid", slow_disk)
    with ThreadPoolExecutor(len(KEYS)) as pool:
        answers = dict(zip(KEYS, pool.map(replace, KEYS), strict=True))
    wait_for(is_closed, "the close")
    run.auction.refresh_from_db()
    counted = {result.bidder.code: result for result in run.round.results.all()}
    assert any(answers.values()) and not all(answers.values()), "the bids did not straddle the deadline"
    assert all(counted[key].bid.total == 2 for key, confirmation in answers.items() if not confirmation)
    assert result_document(replay(record_of(run.auction))) == stored_results(run.auction)
    return [
        key
        for key, confirmation in answers.items()
        if confirmation and counted[key].confirmation != confirmation
    ]


def test_bids_racing_the_close_are_counted_or_refused(cluster, monkeypatch):
    assert race(cluster, monkeypatch, stall_seconds=2) == []


def test_without_the_lock_the_same_race_loses_a_confirmed_bid(cluster, monkeypatch):
    def no_lock(actor, auction):
        return Auction.unscoped.get(pk=auction.pk)

    assert race(cluster, monkeypatch, stall_seconds=45, lock=no_lock) != []
