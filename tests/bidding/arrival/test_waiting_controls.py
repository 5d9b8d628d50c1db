"""Extensions and pauses count as of their arrival, as bids do."""

from datetime import datetime

import pytest

from bidding.console import controls
from tests.bidding.arrival.stage import end_now, let_the_clock_look, result_of_c, verified
from tests.programme import product_values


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
