"""Through the real server. A request is made to wait, the deadline is put behind it, and it is let go."""

import json
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import datetime, timedelta
from urllib.parse import urlsplit

import httpx
import pytest
from django.db import OperationalError, connection

from auctions.changes import changing
from bidding import clock, controls
from bidding.arrival import processes
from bidding.arrival.register import Register
from bidding.arrival.stamps import Arrival
from bidding.models import WebProcess
from bidding.windows import save_window
from settlement.proof.export import bundle_of
from settlement.proof.verify import verify
from tenants import access, tokens
from tenants.models import AuditEntry
from tenants.now import now
from tenants.people import set_passphrase
from tests.programme import Programme, product_values
from tests.reading import field_value
from tickdown.server import Server, bind
from trials.cluster import wait_for

FORM = {"round": 1, "tranches_P1": 8, "tranches_P2": 0}
on_postgres = pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has one lock for all")


class Stage:
    """A and B have bid; C is about to. `stall` holds requests at sign-in."""

    def __init__(self, site, programme, pool, client):
        self.site, self.programme, self.pool, self.client = site, programme, pool, client
        self.stalling, self.stalled, self.go = 0, threading.Semaphore(0), threading.Event()
        self.error = None

    def auction(self, programme=None, *arguments, **options):
        run = (programme or self.programme).auction(*arguments, **options)
        for key in "AB":
            run.bid(key, P1=8)
        return run

    def gated(self, signing_in):
        def gate(*arguments):
            if self.stalling:
                self.stalling -= 1
                go = self.go
                self.stalled.release()
                assert go.wait(60)
                if self.error:
                    raise self.error
            return signing_in(*arguments)

        return gate

    def stall(self, send):
        self.stalling = 1
        answer = self.pool.submit(send)
        assert self.stalled.acquire(timeout=30)
        return answer

    def api(self, run, path, body, *, actor=None, scope="bid", key="1"):
        token = run.programme.token(actor or run.programme.supplier("C"), scope)
        headers = {"Authorization": f"Bearer {token}", "Idempotency-Key": key}
        return lambda: self.client.post(run.api_url(path), json=body, headers=headers)

    def api_bid(self, run, tranches=8, **options):
        return self.api(run, "bids/", {"round": 1, "tranches": {"P1": tranches}}, **options)

    def page(self, browser, url, fields):
        csrf = "x" * 32
        cookies = [f"{name}={morsel.value}" for name, morsel in browser.cookies.items()]
        headers = {"Cookie": "; ".join([*cookies, f"csrftoken={csrf}"]), "X-CSRFToken": csrf}
        return lambda: self.client.post(url, data=fields, headers=headers)

    def _confirming(self, browser, url, tranches=8):
        reviewed = browser.post(url, FORM | {"tranches_P1": tranches})
        return self.page(browser, url, {"reviewed": field_value(reviewed, "reviewed")})

    def website_bid(self, run, tranches=8):
        return self._confirming(self.programme.client(self.programme.supplier("C")), run.url("bid"), tranches)

    def desk_bid(self, run):
        bidder, browser = run.bidder("C"), self.programme.client(self.programme.desk)
        set_passphrase(self.programme.supplier("C"), "three plain words")
        caller = bidder.company.memberships.get().pk
        call = {"caller": caller, "passphrase": "three plain words", "channel": "phone"}
        return self._confirming(browser, browser.post(run.url("check-caller", bidder.pk), call).url)


@pytest.fixture
def stage(site, live_programme, monkeypatch):
    with ThreadPoolExecutor(64) as pool, httpx.Client(base_url=site, trust_env=False, timeout=60) as client:
        stage = Stage(site, live_programme, pool, client)
        for module in (tokens, access):
            monkeypatch.setattr(module, "actor_in", stage.gated(module.actor_in))
        yield stage
        stage.go.set()


def end_now(run):
    with changing(run.programme.system, run.auction) as change:
        round = run.round
        round.closes_at = change.now + timedelta(microseconds=1)
        save_window(change, round, "round.retimed")
    return round.closes_at


def let_the_clock_look(run, deadline):
    """After a report from past the deadline, so that only a waiting request can keep the round open."""
    wait_for(WebProcess.objects.filter(read_until__gt=deadline).exists, "a heartbeat")
    clock.advance(run.auction.pk)


def result_of_c(run):
    wait_for(run.bidder("C").results.exists, "the close")
    return run.bidder("C").results.first()


def verified(run):
    run.auction.refresh_from_db()
    if run.auction.is_live:
        controls.cancel(run.programme.manager, run.auction, reason="Enough")
        run.auction.refresh_from_db()
    return verify(bundle_of(run.auction))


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
    monkeypatch.setattr(clock, "is_waiting", lambda *_: False)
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


def test_a_refusal_that_comes_too_late_to_act_on_holds_the_round(stage, monkeypatch):
    monkeypatch.setattr("bidding.arrival.register.stall_seconds", lambda: 0.2)
    run = stage.auction()
    answer = stage.stall(stage.api_bid(run, tranches=99))
    deadline = end_now(run)
    wait_for(lambda: now() > deadline + timedelta(seconds=0.2), "the stall")
    stage.go.set()
    assert "over-eligibility" in answer.result().text
    wait_for(lambda: run.round.stage == "held", "the hold")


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


def test_a_review_kept_waiting_across_the_deadline_holds_the_round(stage, monkeypatch):
    monkeypatch.setattr("bidding.arrival.register.stall_seconds", lambda: 0.2)
    run, browser = stage.auction(), stage.programme.client(stage.programme.supplier("C"))
    answer = stage.stall(stage.page(browser, run.url("bid"), FORM))
    deadline = end_now(run)
    wait_for(lambda: now() > deadline + timedelta(seconds=0.2), "the stall")
    stage.go.set()
    assert "before this bid could be reviewed" in answer.result().text
    wait_for(lambda: run.round.stage == "held", "the hold")


@pytest.mark.parametrize(
    ("way", "stall_seconds", "outcome"), [("page", 60, "published"), ("page", 0, "held"), ("api", 0, "held")]
)
def test_a_round_does_not_wait_for_a_page_but_is_held_for_a_stuck_one(
    stage, monkeypatch, way, stall_seconds, outcome
):
    monkeypatch.setattr("bidding.arrival.register.stall_seconds", lambda: stall_seconds)
    monkeypatch.setattr(Register, "note_awake", lambda self: setattr(self, "_awake_at", time.monotonic()))
    run, browser = stage.auction(), stage.programme.client(stage.programme.supplier("C"))
    cookie = "; ".join(f"{name}={morsel.value}" for name, morsel in browser.cookies.items())
    token = stage.programme.token(stage.programme.supplier("C"))
    url = run.api_url() if way == "api" else run.url("room")
    headers = {"Cookie": cookie, "Authorization": f"Bearer {token}"}
    page = stage.stall(lambda: stage.client.get(url, headers=headers))
    end_now(run)
    wait_for(lambda: run.auction.rounds.first().stage != "open", "the clock")
    assert run.auction.rounds.first().stage == outcome and not page.done()


def test_a_waiting_request_for_an_extension_counts_and_so_does_a_bid_just_behind_it(stage):
    run = stage.auction(None, [product_values("P1", 10, "75.00")], dict.fromkeys("ABC", 8), preset="aep-ohio")
    run.bid("C", P1=8)
    bid = stage.api_bid(run, 7)
    asked = stage.stall(stage.api(run, "extension/", {"round": 1}))
    deadline = end_now(run)
    behind = stage.pool.submit(bid)
    let_the_clock_look(run, deadline)
    assert (run.round.stage, run.round.extended) == ("open", False)
    stage.go.set()
    assert (asked.result().status_code, behind.result().status_code) == (204, 201)
    assert run.round.extended and run.round.extensions.count() == 1


def test_a_waiting_bid_is_not_charged_an_extension(stage):
    run = stage.auction(None, [product_values("P1", 10, "75.00")], dict.fromkeys("ABC", 8), preset="aep-ohio")
    answer = stage.stall(stage.api_bid(run))
    let_the_clock_look(run, end_now(run))
    stage.go.set()
    assert result_of_c(run).confirmation == answer.result().json()["confirmation"]
    assert not run.bidder("C").extensions.exists()


@pytest.mark.parametrize("way", ["api", "website"])
def test_a_waiting_pause_stops_the_clock_as_of_its_arrival(stage, way):
    run, manager = stage.auction(), stage.programme.manager
    fields = {"round": 1, "minutes": 5, "reason": "Fire drill"}
    answer = stage.stall(
        stage.api(run, "controls/pause/", fields, actor=manager, scope="manage")
        if way == "api"
        else stage.page(stage.programme.client(manager), run.url("pause"), fields)
    )
    let_the_clock_look(run, deadline := end_now(run))
    stage.go.set()
    assert answer.result().status_code in (204, 302)
    assert run.round.stage == "open" and run.round.paused_at < deadline


def test_a_bid_that_a_pause_overtakes_counts(stage):
    run = stage.auction()
    answer = stage.stall(stage.api_bid(run))
    run.control(controls.pause, minutes=5)
    stage.go.set()
    assert datetime.fromisoformat(answer.result().json()["arrived_at"]) < run.round.paused_at
    assert stage.api_bid(run, key="2")().json()["code"] == "paused"
    assert verified(run)


def test_a_timely_bid_that_fails_on_our_side_holds_the_round(stage):
    run = stage.auction()
    answer = stage.stall(stage.api_bid(run))
    end_now(run)
    stage.error = OperationalError("canceling statement due to lock timeout")
    stage.go.set()
    assert (answer.result().status_code, answer.result().json()["code"]) == (503, "busy")
    wait_for(lambda: run.round.stage == "held", "the hold")
    assert "failed on our side" in AuditEntry.unscoped.get(action="round.held").content["data"]["detail"]


def test_a_failure_that_a_stranger_provokes_holds_nothing(stage):
    run = stage.auction()
    answer = stage.stall(stage.api_bid(run))
    stage.error = ValueError("nonsense in a header")
    stage.go.set()
    assert answer.result().status_code == 500
    end_now(run)
    assert result_of_c(run).defaulted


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
    first = stage.stall(bid)
    end_now(stuck)
    with locked_elsewhere(stuck, stage.pool):
        stage.go.set()
        queue = [first, *(stage.pool.submit(bid) for _ in range(40))]
        clock.advance(stuck.auction.pk)
        clock.sweep()
        bid_and_close(stage, sound)
        assert stage.client.get(stuck.api_url(), headers={"Authorization": f"Bearer {read}"}).is_success
        assert not any(answer.done() for answer in queue)
    assert {answer.result().json()["confirmation"] for answer in queue} == {result_of_c(stuck).confirmation}


def test_one_auctions_stuck_requests_leave_threads_for_another(stage, settings):
    stuck, sound = stage.auction(), stage.auction(Programme("south"))
    bid, stage.stalling = stage.api_bid(stuck), settings.WEB_THREADS * 3 // 4
    queue = [stage.pool.submit(bid) for _ in range(40)]
    assert all(stage.stalled.acquire(timeout=30) for _ in range(settings.WEB_THREADS * 3 // 4))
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
