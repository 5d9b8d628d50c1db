"""The bidding screen shows every refusal, and only for as long as it is true."""

import re
from decimal import Decimal

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from auctions.changes import changing
from bidding.bids.confirming import confirm_bid
from bidding.console import controls
from bidding.engine.terms import Bid, Decisions
from bidding.rounds.bid_recording import Source
from bidding.standing_bids import schedules
from tenants.safeguards.warnings import InputWarning, warn
from tests.browser.steps import enter_bid, fill, place_bid, press, run_out, see
from tests.programme import QUICK_PLAN, QUICK_RULES, product_values
from trials.cluster import wait_for


@pytest.fixture
def run(live_programme):
    rules = QUICK_RULES | {"extensions_per_bidder": 1, "standing_bids": True}
    return live_programme.auction(rules=rules, plan=QUICK_PLAN)


@pytest.fixture
def page(run, visit):
    return visit(run.programme.supplier("A"), run.url("room"))


def test_a_refusal_during_a_pause_goes_when_bidding_resumes(run, page):
    enter_bid(page, 1, {"tranches": {"P1": 7}})
    for button in ("Review bid", "Confirm bid"):
        run.control(controls.pause, minutes=5)
        press(page, button)
        expect(page.locator(".note.error:visible")).to_contain_text("paused")
        run.control(controls.resume)
        see(page, "Round 1 is now open")
        expect(page.locator(".note.error:visible")).to_have_count(0)
        press(page, "Review bid")
        see(page, "Review your bid")
    press(page, "Confirm bid")
    see(page, "Your bid is confirmed")


def test_a_backup_bid_replaces_the_abandoned_draft_and_its_error(run, page):
    enter_bid(page, 1, {"tranches": {"P1": 7}})
    page.route("**/bid/", lambda route: route.abort())
    press(page, "Review bid")
    see(page, "The server did not respond")
    source = Source("phone", "A Person", operator=run.programme.desk.name)
    confirm_bid(
        run.programme.desk, run.bidder("A"), round_number=1, bid=Bid({"P1": 5}), key="call", source=source
    )
    see(page, "this unconfirmed entry was discarded: P1: 7")
    for look in (lambda: None, page.reload):
        look()
        expect(page.locator("[name=tranches_P1]")).to_have_value("5")
        expect(page.locator(".note.error:visible")).to_have_count(0)
        expect(page.locator(".bid-state:visible")).to_contain_text("Confirmed")


def test_a_teammates_bid_raises_the_alert(run, page):
    page.evaluate(
        """() => {
            localStorage.setItem("alert-notice", "on");
            globalThis.Notification = class {
                static permission = "granted";
                constructor(_, { body }) { globalThis.said = body; }
            };
        }"""
    )
    place_bid(page, 1, {"tranches": {"P1": 7}})
    actor, source = run.programme.supplier("A"), Source("website", "Terry Teammate")
    confirm_bid(actor, run.bidder("A"), round_number=1, bid=Bid({"P1": 5}), key="other", source=source)
    see(page, "The bid that now counts is P1: 5")
    assert "Terry Teammate" in page.evaluate("said")


def test_a_refusal_or_a_warning_that_comes_as_another_page_is_shown(run, page, monkeypatch):
    def warned(actor, *_):
        with changing(actor, run.auction) as change:
            warn(change, [InputWarning("unusual", "This is unusual.")])

    monkeypatch.setattr("bidding.bids.permission.ask_for_extension", warned)
    monkeypatch.setattr(schedules, "leave", warned)
    page.route("**/bid/", lambda route: route.fulfill(status=429, body="Too many requests are waiting."))
    press(page, "Review bid")
    expect(page.locator(".note.error:visible")).to_contain_text("Too many requests are waiting.")
    press(page, "Request an extension")
    see(page, "This is unusual.")

    page.goto(run.url("edit-standing-bid"))
    fill(page, count_P1_0=8, price_P1_0="$70.00")
    press(page, "Review the standing bid")
    press(page, "Confirm the standing bid")
    see(page, "This is unusual.")


def test_undo_after_a_target_cut_restores_a_legal_bid(live_programme, visit):
    plan = QUICK_PLAN | {"review": "every-round"}
    run = live_programme.auction(
        [product_values("P1", 10, "75.00")], {"A": 8, "B": 4}, rules=QUICK_RULES, plan=plan
    )
    run.bid("A", P1=8), run.bid("B", P1=4)
    run_out(run)
    wait_for(lambda: run.round.stage == "review", "the review")
    run.control(controls.release, decisions=Decisions({"P1": 6}, {"P1": Decimal("74.00")}))
    page = visit(live_programme.supplier("A"), run.url("room"))
    enter_bid(page, 2, {"tranches": {"P1": 3}})
    press(page, "Undo changes")
    expect(page.locator("[name=tranches_P1]")).to_have_value("6")


def test_a_slow_answer_never_adds_to_the_countdown(run, page):
    """The device's clock stands still, except that it gains six seconds while an answer travels.

    That answer was written with ten seconds left.
    """
    device, closes_at = [timezone.now().timestamp()], run.round.closes_at
    page.clock.set_fixed_time(device[0])

    def slowly(route):
        answer = route.fetch()
        stamp = f'data-now="{int(1000 * closes_at.timestamp()) - 10_000}"'
        device[0] += 6
        page.clock.set_fixed_time(device[0])
        route.fulfill(response=answer, body=re.sub(r'data-now="\d+"', stamp, answer.text()))

    page.route("**/bid/", slowly)
    page.route("**/bidding/", lambda route: route.abort())
    press(page, "Review bid")
    see(page, "Review your bid")
    expect(page.locator("#countdown")).to_have_text("0:04")
