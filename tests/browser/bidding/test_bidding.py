import re
from dataclasses import replace
from itertools import count

import pytest
from playwright.sync_api import expect

from auctions.setup.creating import set_phrase
from bidding.console import controls
from bidding.engine.draw import seed_from
from bidding.engine.record import record_from
from bidding.engine.refusal import Refusal
from bidding.engine.replay import replay, result_document
from bidding.messages import send_to_all
from bidding.rounds.state import stored_results
from bidding.start.starting import start_auction
from tenants.models import Role
from tests.browser.steps import enter_bid, follow, place_bid, publish, run_out, see, start
from tests.programme import QUICK_PLAN, QUICK_RULES, case


def phrase_that_draws_as_printed(name, secret):
    """A live seed is a hash, so the case's own cannot be set; but some phrase gives the same draws."""
    record = record_from(case(name))
    for phrase in map(str, count()):
        seeded = replace(record, setup=replace(record.setup, seed=seed_from(bytes.fromhex(secret), phrase)))
        try:
            if result_document(replay(seeded)) == case(name, "expected"):
                return phrase
        except Refusal:
            continue


def play_case(programme, visit, name, in_browser, after_round=lambda number, pages: None):
    record = case(name)
    run = programme.auction_of(
        record, rules=QUICK_RULES, plan=QUICK_PLAN | {"review": "every-round"}, start=False
    )
    set_phrase(programme.manager, run.auction, phrase_that_draws_as_printed(name, run.auction.secret))
    pages = {key: visit(programme.supplier(key), run.url("room")) for key in in_browser}
    console = visit(programme.manager, run.url("console"))
    start(console)
    for number, round in enumerate(record["rounds"], start=1):
        for key, page in pages.items():
            place_bid(page, number, round["bids"][key])
        for key in round["bids"].keys() - pages.keys():
            run.bid(key, round["bids"][key])
        run_out(run)
        publish(
            console,
            number,
            **{f"price_{product}": price for product, price in round.get("next_prices", {}).items()},
        )
        after_round(number, pages)
    follow(console, "See the awards")
    run.auction.refresh_from_db()
    assert stored_results(run.auction) == case(name, "expected")
    return pages


def test_two_bidders_play_the_printed_example(live_programme, visit):
    def after_round(number, pages):
        if number == 2:
            see(pages["A"], "10 tranches that you dropped were rolled back at $75.00")
            see(pages["B"], "Total supply, in tranches: below 250")
        if number == 3:
            see(pages["A"], "You have 10 tranches of free eligibility")

    pages = play_case(live_programme, visit, "printed-two-products", "AB", after_round)
    expect(pages["A"].locator("#own-awards td.n")).to_have_text(["61", "$72.50", "43", "$78.60"])
    expect(pages["B"].locator("#own-awards td.n")).to_have_text(["39", "$72.50", "57", "$78.60"])


@pytest.mark.parametrize(
    ("name", "awards"),
    [("printed-sealed-bid", ["2", "$59.95", "6", "$61.40"]), ("exit-price", ["8", "$61.40"])],
)
@pytest.mark.exhaustive
def test_a_bidder_plays_a_one_product_case(live_programme, visit, name, awards):
    pages = play_case(live_programme, visit, name, "A")
    expect(pages["A"].locator("#own-awards td.n")).to_have_text(awards)


def test_typing_survives_all_that_happens_around_it(live_programme, visit):
    run = live_programme.auction(rules=QUICK_RULES, plan=QUICK_PLAN)
    a = live_programme.supplier("A")
    page = visit(live_programme.person("mate", Role.BIDDER, a.company), run.url("room"))
    enter_bid(page, 1, {"tranches": {"P1": 9, "P2": 4}})
    see(page, "Total 13 of 12 · 1 too many")
    send_to_all(live_programme.manager, run.auction, "Good morning")
    see(page, "Good morning")
    run.control(controls.pause, minutes=5)
    see(page, "Paused")
    run.control(controls.resume)
    run.bid("A", P1=10, P2=2)
    see(page, "By A Person")
    expect(page.locator("[name=tranches_P1]")).to_have_value("9")
    run.bid("B", P1=10)
    run_out(run)
    see(page, "not recorded: P1: 9, P2: 4")
    see(page, "Your bid for round 2")
    expect(page.locator("[name=tranches_P1]")).to_have_value("10")


def test_an_untouched_form_follows_a_teammates_bid(live_programme, visit):
    run = live_programme.auction()
    page = visit(
        live_programme.person("mate", Role.BIDDER, live_programme.supplier("A").company), run.url("room")
    )
    run.bid("A", P1=10, P2=2)
    expect(page.locator("[name=tranches_P1]")).to_have_value("10")


def test_the_countdown_follows_the_server_and_recovers_after_sleep(live_programme, visit):
    run = live_programme.auction()
    page = visit(live_programme.supplier("A"), run.url("room"))
    about_ten_minutes = re.compile(r"^9:\d\d left in round 1")
    expect(page).to_have_title(about_ten_minutes)
    with page.expect_response(lambda response: response.url.endswith("/bidding/")):
        page.evaluate("() => { const real = Date.now; Date.now = () => real() + 3600e3; }")
    expect(page).to_have_title(about_ten_minutes)


def test_an_alert_is_raised_when_a_round_opens(live_programme, visit):
    run = live_programme.auction(start=False)
    page = visit(live_programme.supplier("A"), run.url("room"))
    page.evaluate(
        """() => { window.Notification = class {
            static permission = "granted";
            static async requestPermission() { return "granted"; }
            constructor(title, { body }) { document.body.dataset.raised = body; }
        } }"""
    )
    page.get_by_label("Show a browser notification").check()
    start_auction(live_programme.manager, run.auction)
    expect(page.locator("body")).to_have_attribute("data-raised", "Round 1 is open.")


def test_bidding_works_without_javascript(live_programme, visit):
    run = live_programme.auction()
    page = visit(live_programme.supplier("A"), run.url("room"), java_script_enabled=False)
    assert "http-equiv" not in page.content()
    place_bid(page, 1, {"tranches": {"P1": 7, "P2": 5}})
    assert run.round.bids.get().bid.tranches == {"P1": 7, "P2": 5}
    assert "http-equiv" in page.content()
