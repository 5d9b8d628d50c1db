"""A stall or a failure on our side holds the round, and nothing else does."""

import time
from datetime import timedelta

import pytest
from django.db import OperationalError

from bidding.arrival.register import Register
from tenants.models import AuditEntry
from tenants.now import now
from tests.bidding.arrival.stage import FORM, end_now, result_of_c
from trials.cluster import wait_for


def test_a_refusal_that_comes_too_late_to_act_on_holds_the_round(stage, monkeypatch):
    monkeypatch.setattr("bidding.arrival.register.stall_seconds", lambda: 0.2)
    run = stage.auction()
    answer = stage.stall(stage.api_bid(run, tranches=99))
    deadline = end_now(run)
    wait_for(lambda: now() > deadline + timedelta(seconds=0.2), "the stall")
    stage.go.set()
    assert "over-eligibility" in answer.result().text
    wait_for(lambda: run.round.stage == "held", "the hold")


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


def test_a_timely_bid_that_fails_on_our_side_holds_the_round(stage):
    run = stage.auction()
    answer = stage.stall(stage.api_bid(run))
    end_now(run)
    stage.error = OperationalError("canceling statement due to lock timeout")
    stage.go.set()
    assert (answer.result().status_code, answer.result().json()["code"]) == (503, "busy")
    wait_for(lambda: run.round.stage == "held", "the hold")
    assert "failed on the server" in AuditEntry.unscoped.get(action="round.held").content["data"]["detail"]


def test_a_failure_that_a_stranger_provokes_holds_nothing(stage):
    run = stage.auction()
    answer = stage.stall(stage.api_bid(run))
    stage.error = ValueError("nonsense in a header")
    stage.go.set()
    assert answer.result().status_code == 500
    end_now(run)
    assert result_of_c(run).defaulted
