"""A stuck auction delays no other."""

import threading
from contextlib import contextmanager

import pytest
from django.db import connection

from auctions.changes import changing
from bidding.clock import advancing
from tenants.models import Role
from tests.bidding.arrival.stage import end_now, result_of_c
from tests.programme import Programme

on_postgres = pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has one lock for all")


@contextmanager
def locked_elsewhere(run, pool):
    held, release = threading.Event(), threading.Event()

    def hold():
        with changing(run.programme.system, run.auction):
            connection.cursor().execute("SET LOCAL idle_in_transaction_session_timeout = 0")
            held.set()
            release.wait(120)
        connection.close()

    holder = pool.submit(hold)
    assert held.wait(30)
    try:
        yield
    finally:
        release.set()
        holder.result()


def bid_and_close(stage, run):
    confirmed = stage.api_bid(run)().json()
    end_now(run)
    assert result_of_c(run).confirmation == confirmed["confirmation"]


@on_postgres
def test_a_locked_auction_with_a_queue_of_bids_delays_no_other_tenant(stage):
    stuck, sound = stage.auction(), stage.auction(Programme("south"))
    bid, read = stage.api_bid(stuck), stage.programme.token(stage.programme.supplier("C"))
    company = stuck.bidder("C").company
    team = [stage.programme.person(f"trader{n}", Role.BIDDER, company) for n in range(10)]
    retries = [stage.api_bid(stuck, actor=trader) for trader in team]
    first = stage.stall(bid)
    end_now(stuck)
    with locked_elsewhere(stuck, stage.pool):
        stage.go.set()
        queue = [first, *map(stage.pool.submit, 4 * retries)]
        advancing.advance(stuck.auction.pk)
        advancing.sweep()
        bid_and_close(stage, sound)
        assert stage.client.get(stuck.api_url(), headers={"Authorization": f"Bearer {read}"}).is_success
        assert not any(answer.done() for answer in queue)
    assert {answer.result().json()["confirmation"] for answer in queue} == {result_of_c(stuck).confirmation}


def test_three_auctions_stuck_requests_leave_a_thread_for_another(stage):
    shares, sound = [16, 5, 2], stage.auction(Programme("south"))
    runs = [stage.auction(Programme(name)) for name in ("east", "west", "centre")]
    stage.stalling, queue = sum(shares), []
    for run, threads in zip(runs, shares, strict=True):
        company = run.bidder("C").company
        team = [run.programme.person(f"trader{n}", Role.BIDDER, company) for n in range(threads // 2 + 4)]
        bids = [stage.api_bid(run, actor=trader) for trader in team]
        queue += [stage.pool.submit(bid) for bid in 2 * bids]
        assert all(stage.stalled.acquire(timeout=30) for _ in range(threads))
    bid_and_close(stage, sound)
    assert not any(answer.done() for answer in queue)
    stage.go.set()
    assert {answer.result().status_code for answer in queue} == {201}


@on_postgres
def test_every_connection_has_its_limits(db):
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT current_setting('lock_timeout'), current_setting('idle_in_transaction_session_timeout')"
        )
        assert cursor.fetchone() == ("20s", "15s")
