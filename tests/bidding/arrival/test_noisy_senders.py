"""One sender's requests delay only that sender, and hold no round."""

import json
import select
import threading
import time
from contextlib import ExitStack

import pytest

from bidding.arrival.register import Register
from bidding.models import Lapse
from tenants.accounts import tokens
from tests.bidding.arrival.stage import end_now, let_the_clock_look, result_of_c
from tests.bidding.arrival.wire import Request, answer_on, as_browser, as_program, send, start
from tickdown.web import lanes, senders
from tickdown.web.allowances import MAX_UNANSWERED_READS, MAX_UNANSWERED_WRITES, THREADS_PER_SHARE
from trials.cluster import wait_for

ILLEGAL = json.dumps({"round": 1, "tranches": {"P1": 99}}).encode()
LEGAL = json.dumps({"round": 1, "tranches": {"P1": 8}}).encode()
EXCESS = 10


class Noise:
    """Its requests stay in their threads until `go` is set."""

    def __init__(self, site, sockets):
        self.site, self.sockets, self.go, self.running = site, sockets, threading.Event(), []

    def gated(self, call_django):
        def gate(lane, environ):
            if "HTTP_NOISE" in environ:
                self.running.append(environ)
                assert self.go.wait(60)
            return call_django(lane, environ)

        return gate

    def make(self, requests):
        for request in requests:
            request.headers = request.headers | {"Noise": "1"}
        return [self.sockets.enter_context(start(self.site, request)) for request in requests]

    def fill(self, request_number, allowance=MAX_UNANSWERED_READS):
        """Uses up an allowance. Returns the connections of the requests that were not refused."""
        sent = self.make([request_number(n) for n in range(allowance + EXCESS)])
        wait_for(lambda: len(_answered(sent)) >= EXCESS and len(self.running) >= 2, "the refusals", 20)
        refused = _answered(sent)
        assert [answer_on(each)[0] for each in refused] == [429] * EXCESS
        assert len(self.running) == THREADS_PER_SHARE
        return [each for each in sent if each not in refused]


def _answered(connections):
    return select.select(connections, [], [], 0)[0]


@pytest.fixture
def noise(stage, monkeypatch):
    monkeypatch.setattr(lanes, "_REFUSAL_SECONDS", 0)
    monkeypatch.setattr(senders, "_PATIENCE_SECONDS", 60)
    with ExitStack() as sockets:
        noise = Noise(stage.site, sockets)
        monkeypatch.setattr(lanes.Lane, "_call_django", noise.gated(lanes.Lane._call_django))
        yield noise
        noise.go.set()


@pytest.fixture
def any_wait_is_a_stall(monkeypatch):
    monkeypatch.setattr(Register, "note_awake", lambda self: setattr(self, "_awake_at", time.monotonic()))
    monkeypatch.setattr("bidding.arrival.register.stall_seconds", lambda: 0)


def test_a_persons_tokens_share_one_allowance_and_leave_rivals_and_the_browser_free(stage, noise):
    run, noisy = stage.auction(), stage.programme.supplier("A")
    own = [as_program(stage.programme.token(noisy, "bid")) for _ in range(5)]
    waiting = noise.fill(lambda n: Request(run.api_url("bids/"), ILLEGAL, own[n % 5]), MAX_UNANSWERED_WRITES)
    status, text = send(stage.site, Request(run.api_url("bids/"), ILLEGAL, own[0]))
    assert (status, json.loads(text)["code"]) == (429, "throttled")
    assert stage.api_bid(run)().status_code == 201
    review = Request(
        run.url("bid"), b"round=1&tranches_P1=8&tranches_P2=0", as_browser(stage.programme, noisy)
    )
    assert send(stage.site, review)[0] == 200
    noise.go.set()
    assert {answer_on(each)[0] for each in waiting} == {422}
    assert send(stage.site, Request(run.api_url("bids/"), LEGAL, own[0]))[0] == 201


def test_a_persons_sessions_share_one_allowance_and_leave_a_rivals_page_free(stage, noise):
    run, programme = stage.auction(), stage.programme
    own = [as_browser(programme, programme.supplier("A")) for _ in range(3)]
    noise.fill(lambda n: Request(run.url("room"), headers=own[n % 3], method="GET"))
    page = Request(run.url("room"), headers=as_browser(programme, programme.supplier("C")), method="GET")
    assert send(stage.site, page)[0] == 200


def test_inventing_auctions_gains_a_sender_few_threads(stage, noise):
    run = stage.auction()
    headers = as_program(stage.programme.token(stage.programme.supplier("A"), "bid"))
    paths = (f"/api/v1/auctions/00000000-0000-4000-8000-{n:012}/bids/" for n in range(40))
    noise.make([Request(path, ILLEGAL, headers) for path in paths])
    wait_for(lambda: len(noise.running) >= 6, "the noise")
    assert stage.api_bid(run)().status_code == 201 and len(noise.running) == 6


def test_strangers_share_one_allowance_and_can_neither_delay_nor_hold_a_round(
    stage, noise, any_wait_is_a_stall
):
    run, supplier = stage.auction(), stage.programme.supplier("C")
    revoked = stage.programme.token(supplier, "bid")
    tokens.revoke_token(supplier, tokens.tokens_of(supplier).get())
    kinds = [
        lambda n: Request(run.api_url("bids/"), LEGAL, as_program(f"td_forged{n}")),
        lambda n: Request(run.api_url("bids/"), LEGAL, as_program(revoked)),
        lambda n: Request(run.url("bid"), b"round=1", {"Cookie": f"tickdown={n:032}"}),
        lambda n: Request(run.url("bid"), b"round=1"),
    ]
    waiting = noise.fill(lambda n: kinds[n % 4](n))
    assert stage.api_bid(run, actor=stage.programme.supplier("A"))().status_code == 201
    assert stage.client.get("/healthz").status_code == 200
    end_now(run)
    assert result_of_c(run).defaulted and not _answered(waiting)
    noise.go.set()
    assert {answer_on(each)[0] for each in waiting} == {401, 403}


def test_a_token_that_is_nearly_a_bidders_spends_nothing_of_that_bidders_allowance(stage, noise):
    run, supplier = stage.auction(), stage.programme.supplier("C")
    token = stage.programme.token(supplier, "bid")
    noise.fill(lambda n: Request(run.api_url("bids/"), LEGAL, as_program(token[:-1])))
    assert send(stage.site, Request(run.api_url("bids/"), LEGAL, as_program(token)))[0] == 201
    assert stage.website_bid(run)().status_code == 302


def test_a_wait_behind_a_senders_own_crowd_is_no_stall(stage, noise, any_wait_is_a_stall):
    """The first four are valid bids, whose wait costs nothing. Each of the rest waits and is then refused."""
    run = stage.auction()
    headers = as_program(stage.programme.token(stage.programme.supplier("A"), "bid"))
    entered, is_crowded = [], lanes.Allowances.is_crowded
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lanes.Allowances, "is_crowded", lambda *given: entered.append(1) or is_crowded(*given))
        sent = noise.make([Request(run.api_url("bids/"), LEGAL, headers) for _ in range(4)])
        wait_for(lambda: len(entered) == 4, "the bids")
        sent += noise.make([Request(run.api_url("bids/"), ILLEGAL, headers) for _ in range(12)])
        wait_for(lambda: len(entered) == 16, "the crowd")
    let_the_clock_look(run, end_now(run))
    assert run.round.stage == "open"
    noise.go.set()
    assert [answer_on(each)[0] for each in sent] == [201] * 4 + [409] * 12
    assert result_of_c(run).defaulted and not Lapse.objects.exists()


def test_a_bid_whose_sender_cannot_be_looked_up_is_taken_all_the_same(stage, monkeypatch):
    run, answered = stage.auction(), threading.Event()
    monkeypatch.setattr(senders, "_PATIENCE_SECONDS", 0.01)
    monkeypatch.setattr(senders._Directory, "_read", lambda *_: answered.wait(60) and None)
    try:
        answer = stage.stall(stage.api_bid(run))
        let_the_clock_look(run, end_now(run))
        stage.go.set()
        assert answer.result().json()["confirmation"] == result_of_c(run).confirmation
    finally:
        answered.set()
