"""A bid counts as of its arrival, however long it then waits."""

import json
import socket
import threading
from datetime import timedelta
from urllib.parse import urlsplit

import pytest

from auctions.changes import changing
from bidding.arrival import processes
from bidding.arrival.stamps import Arrival
from bidding.clock import advancing
from tenants.now import now
from tests.bidding.arrival.stage import Stage, end_now, let_the_clock_look, result_of_c, verified
from tickdown.web.server import Server, bind
from trials.cluster import wait_for


@pytest.mark.parametrize("way", [Stage.api_bid, Stage.website_bid, Stage.desk_bid])
def test_a_bid_that_waits_for_sign_in_across_the_deadline_counts(stage, way):
    run = stage.auction()
    answer = stage.stall(way(stage, run))
    let_the_clock_look(run, deadline := end_now(run))
    assert run.round.stage == "open"
    stage.go.set()
    assert answer.result().status_code in (201, 302)
    bid = run.bidder("C").bids.get()
    assert bid.arrived_at < deadline < bid.confirmed_at
    assert result_of_c(run).confirmation == bid.confirmation
    assert "1 timely bid" in verified(run)[2]


def test_a_bid_that_waits_for_the_lock_across_the_deadline_counts(stage):
    run = stage.auction()
    answer = stage.stall(stage.api_bid(run))
    with changing(stage.programme.system, run.auction):
        deadline = end_now(run)
        stage.go.set()
        wait_for(lambda: now() > deadline + timedelta(seconds=0.3), "the stall")
        assert not answer.done()
    assert answer.result().json()["confirmation"] == result_of_c(run).confirmation


def test_timed_by_the_lock_the_same_bid_is_lost(stage, monkeypatch):
    monkeypatch.setattr(Arrival, "time", lambda _, locked_at: locked_at)
    monkeypatch.setattr(advancing, "is_waiting", lambda *_: False)
    run = stage.auction()
    answer = stage.stall(stage.api_bid(run))
    end_now(run)
    stage.go.set()
    assert answer.result().status_code == 409 and result_of_c(run).defaulted


def test_a_body_completed_after_the_deadline_is_late_and_keeps_nobody_waiting(stage):
    run, address = stage.auction(), urlsplit(stage.site)
    body = json.dumps({"round": 1, "tranches": {"P1": 8}})
    token = stage.programme.token(stage.programme.supplier("C"), "bid")
    request = (
        f"POST {run.api_url('bids/')} HTTP/1.1\r\nHost: {address.netloc}\r\nAuthorization: Bearer {token}\r\n"
        f"Idempotency-Key: 1\r\nContent-Type: application/json\r\nContent-Length: {len(body)}\r\n"
        f"Connection: close\r\n\r\n{body}"
    ).encode()
    with socket.create_connection((address.hostname, address.port), timeout=30) as sender:
        sender.sendall(request[:-1])
        end_now(run)
        assert result_of_c(run).defaulted
        sender.sendall(request[-1:])
        answer = sender.makefile().read()
    assert " 409 " in answer and "Too late" in answer and "the default bid counts instead" in answer


@pytest.mark.parametrize("way", [Stage.api_bid, Stage.website_bid])
def test_the_last_to_arrive_counts_though_it_is_recorded_first(stage, way):
    run = stage.auction()
    first, second = way(stage, run, 3), stage.api_bid(run, 7, key="2")
    overtaken = stage.stall(first)
    last = second().json()
    stage.go.set()
    assert overtaken.result().status_code in (201, 302)
    end_now(run)
    assert result_of_c(run).confirmation == last["confirmation"]
    assert [(bid.bid.total, bid.ordinal) for bid in run.bidder("C").bids.all()] == [(3, 2), (7, 1)]
    assert verified(run)


def test_a_second_confirmation_is_not_refused_for_a_first_that_it_could_not_see(stage):
    run = stage.auction()
    first, second = stage.website_bid(run, 3), stage.website_bid(run, 7)
    earlier = stage.stall(first)
    go_first, stage.go = stage.go, threading.Event()
    later = stage.stall(second)
    go_first.set()
    assert earlier.result().status_code == 302
    stage.go.set()
    assert later.result().status_code == 302 and run.bidder("C").bids.last().bid.total == 7


def test_a_starting_copy_takes_no_connection_until_rounds_know_of_it(committed_db, monkeypatch):
    bound, ready, at_first_report = bind("127.0.0.1", 0), threading.Event(), []
    address, store = bound.getsockname(), processes.store

    def connects():
        with socket.socket() as caller:
            return caller.connect_ex(address) == 0

    def watched(*arguments, **options):
        at_first_report.append(connects())
        store(*arguments, **options)

    monkeypatch.setattr(processes, "store", watched)
    server = Server(ready.set)
    thread = threading.Thread(target=server.run, args=([bound],))
    thread.start()
    try:
        assert ready.wait(60) and connects() and at_first_report[0] is False
    finally:
        server.should_exit = True
        thread.join()
        server.site.django.shut_down()
