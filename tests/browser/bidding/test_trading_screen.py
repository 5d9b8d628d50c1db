"""The bidder's screen at a real auction's size, and the ways in which it could fail a tired person."""

import re

import pytest
from playwright.sync_api import expect

from bidding.models import Award
from bidding.start.starting import start_auction
from tests.browser.steps import enter_bid, follow, place_bid, press, run_out, see
from tests.full_size import full_size_auction
from tests.programme import QUICK_PLAN, QUICK_RULES
from trials.cluster import wait_for

LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 390, "height": 700}
# By what a pointer would hit, so that covered or clipped counts as out of view.
# It finds the elements itself, since a refresh may replace them between two calls.
OUT_OF_VIEW = """selector => [...document.querySelectorAll(selector)].filter(element => {
    const { left, right, top, bottom } = element.getBoundingClientRect();
    const hit = y => document.elementFromPoint((left + right) / 2, y);
    return [top + 2, bottom - 2].some(y => !element.contains(hit(y)));
}).map(element => element.outerHTML)"""


# Descriptions that are hidden or end in an ellipsis, and a table that scrolls sideways.
CUT_SHORT = """() => [...document.querySelectorAll(".product, .product span, .rows-of-products")]
    .filter(element => !element.checkVisibility() || element.scrollWidth > element.clientWidth)
    .map(element => element.textContent)"""


def assert_in_view(page, **counts):
    selectors = {
        "boxes": "[data-tranches]",
        "bids": "td.bid strong",
        "clock": "#countdown",
        "button": "[data-next]",
    }
    for name, count in (counts | {"clock": 1, "button": 1}).items():
        expect(page.locator(selectors[name])).to_have_count(count)
        assert page.evaluate(OUT_OF_VIEW, selectors[name]) == []
    if page.viewport_size == LAPTOP:
        assert page.evaluate(CUT_SHORT) == []


def boxes(page):
    return page.locator("[data-tranches]").evaluate_all("all => all.map(box => box.value)")


def state(page):
    return page.locator(".bid-state:visible")


def paste(page, text):
    page.evaluate(
        """text => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            const event = new ClipboardEvent("paste", { clipboardData, bubbles: true });
            document.activeElement.dispatchEvent(event);
        }""",
        text,
    )


def test_sixteen_products_from_round_one_to_the_winners_by_keyboard(live_programme, visit):
    # Steep ticks, since each round takes real seconds.
    rules = QUICK_RULES | {"decrements": [{"from_round": 1, "from_excess": "0", "percent": "15"}]}
    run = full_size_auction(live_programme, people="A", rules=rules, plan=QUICK_PLAN)
    page = visit(live_programme.suppliers["A"], run.url("room"), viewport=LAPTOP)
    keys, codes = (
        page.keyboard,
        page.locator("[data-tranches]").evaluate_all("all => all.map(b => b.dataset.code)"),
    )
    wanted = dict.fromkeys(codes[::2], 1)
    for number in range(1, 30):
        expect(page.locator("#panel h1")).to_have_text(
            re.compile(f"Your bid for round {number}\\b|has closed")
        )
        if "has closed" in page.locator("#panel h1").inner_text():
            break
        assert_in_view(page, boxes=16)
        keys.press("b")
        for code in codes if number == 1 else ():
            keys.type(str(wanted.get(code, 0)))
            keys.press("ArrowDown")
        typed = page.locator("#total").inner_text()
        keys.press("Enter")
        see(page, "Review your bid")
        assert_in_view(page, bids=16)
        assert page.locator(".summary p").first.inner_text().split() == typed.split()
        keys.press("b")
        keys.press("Enter")
        expect(state(page)).to_contain_text("Confirmed")
        assert_in_view(page, bids=16)
        run_out(run)
    won = {award.product.code: award.tranches for award in Award.unscoped.filter(bidder=run.bidder("A"))}
    assert number > 2 and won == wanted
    expect(page.locator("#own-awards tbody th")).to_have_text(sorted(wanted))


def test_a_phone_keeps_the_clock_and_button_and_a_column_pastes(live_programme, visit):
    run = full_size_auction(live_programme)
    page = visit(live_programme.suppliers["A"], run.url("room"), viewport=PHONE)
    for n in (0, 8, 15):
        page.locator("[data-tranches]").nth(n).focus()
        assert_in_view(page)
        assert page.evaluate(OUT_OF_VIEW, ":focus") == []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    page.keyboard.press("b")
    column = ["1", "0", "2", "0"] * 4
    paste(page, "Tranches\r\n" + "\r\n".join(["1", "", "2.00", "-"] * 4) + "\r\n")
    assert boxes(page) == column
    page.keyboard.press("ArrowDown")
    for text, complaint in (
        ("1\n" * 16, "16 numbers, but only 15 will fit"),
        ("1\n1.5\n", "“1.5” is not a whole number"),
    ):
        paste(page, text)
        see(page, complaint)
    last = page.locator("[data-tranches]").last.get_attribute("data-code")
    paste(page, f"{last}\t1\nNOPE\t1\n")
    assert boxes(page) == column
    paste(page, f"Product\tTranches\n{last.lower()}\t1\n")
    assert boxes(page) == [*column[:-1], "1"]
    press(page, "Review bid")
    see(page, "Review your bid")
    assert_in_view(page)


@pytest.fixture
def run(live_programme):
    return live_programme.auction(rules=QUICK_RULES | {"standing_bids": True}, plan=QUICK_PLAN)


@pytest.fixture
def page(run, visit):
    return visit(run.programme.suppliers["A"], run.url("room"))


def test_typing_replaces_and_survives_reload_and_back(run, page):
    box = page.locator("[name=tranches_P1]")
    for place in ({"x": 3, "y": 9}, {"x": 45, "y": 9}):
        box.click(position=place)
        page.keyboard.type("2")
        expect(box).to_have_value("2")
    box.fill("0")
    page.keyboard.press("Home")
    page.keyboard.type("7")
    for key in ("ArrowDown", "4", "+"):
        page.keyboard.press(key)
    assert boxes(page) == ["7", "5"]
    page.reload()
    expect(box).to_have_value("7")
    page.get_by_role("button", name="Review bid").dblclick(delay=150)
    see(page, "Review your bid")
    page.go_back()
    expect(box).to_have_value("7")
    press(page, "Review bid")
    see(page, "Review your bid")
    page.reload()
    follow(page, "History")
    page.go_back()
    expect(box).to_have_value("7")
    assert boxes(page) == ["7", "5"] and not run.round.bids.exists()

    page.goto(run.url("edit-standing-bid"))
    page.locator("[name=count_P1_0]").fill("3")
    page.locator("[name=price_P1_0]").fill("60")
    press(page, "Review the standing bid")
    see(page, "Review your standing bid")
    page.go_back()
    expect(page.locator("[name=price_P1_0]")).to_have_value("60")


def test_an_unconfirmed_change_is_never_called_confirmed(run, page):
    expect(state(page)).to_contain_text("No bid yet")
    place_bid(page, 1, {"tranches": {"P1": 7, "P2": 5}})
    expect(state(page)).to_contain_text("✓ Confirmed")
    follow(page, "Change my bid")
    enter_bid(page, 1, {"tranches": {"P1": 6}})
    expect(state(page)).to_contain_text("Changed, not confirmed")
    see(page, "counts (12 tranches)")
    press(page, "Review bid")
    see(page, "Review your bid")
    expect(state(page)).to_contain_text("Changed, not confirmed")
    follow(page, "Rules")
    expect(state(page)).to_contain_text("Changed, not confirmed")
    follow(page, "Go to bidding")
    press(page, "Undo changes")
    expect(state(page)).to_contain_text("✓ Confirmed")
    assert boxes(page) == ["7", "5"]


def test_confirming_offline_keeps_the_page_and_a_lost_answer_is_recovered(run, page):
    enter_bid(page, 1, {"tranches": {"P1": 7, "P2": 5}})
    press(page, "Review bid")
    see(page, "Review your bid")
    page.context.set_offline(True)
    expect(page.locator("#offline")).to_be_visible()
    press(page, "Confirm bid")
    see(page, "The server did not respond")
    expect(state(page)).to_contain_text("No bid yet")
    page.context.set_offline(False)
    expect(page.locator("#offline")).to_be_hidden()

    page.route("**/bid/", lambda route: (route.fetch(), route.abort()), times=1)
    press(page, "Confirm bid")
    expect(page.locator("#confirmation-id")).to_be_visible()
    assert page.locator("#confirmation-id").inner_text() == run.round.bids.get().confirmation


def test_a_confirmation_that_the_next_round_overtakes_stays_on_the_bidding_page(run, page):
    for rival in "BC":
        run.bid(rival, P1=4, P2=4)
    enter_bid(page, 1, {"tranches": {"P1": 7, "P2": 5}})
    press(page, "Review bid")
    see(page, "Review your bid")

    def answer_in_round_two(route):
        address = route.fetch(max_redirects=0).headers["location"]
        run_out(run)
        wait_for(lambda: run.round.number == 2, "round 2")
        route.fulfill(status=302, headers={"location": address})

    page.route("**/bid/", answer_in_round_two, times=1)
    press(page, "Confirm bid")
    see(page, "Your bid for round 1 was confirmed")
    see(page, run.bidder("A").bids.get().confirmation)
    expect(page.locator("#panel h1")).to_have_text("Your bid for round 2")
    assert page.url.endswith(run.url("room")) and "unconfirmed" not in page.locator("#flashes").inner_text()
    expect(page.locator(".account")).to_be_visible()


def test_a_connection_that_dies_in_silence_is_noticed(run, visit):
    page = visit(run.programme.suppliers["A"], "/healthz")
    page.clock.install()
    page.route("**/events/", lambda route: None)
    page.goto(run.url("room"))
    page.route("**/bidding/", lambda route: None)
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 1)
    page.clock.run_for(6000)
    assert page.locator("#offline").is_visible()


@pytest.mark.exhaustive
def test_any_number_of_tabs_share_one_stream(run, page, live_programme):
    others = [live_programme.auction(name=f"Other {n}", start=False) for n in range(2)]
    tabs = [page.context.new_page() for _ in range(7)]
    for tab, shown in zip(tabs, [*others, *[run] * 5], strict=True):
        tab.goto(shown.url("room"))
    page.bring_to_front()
    place_bid(page, 1, {"tranches": {"P1": 7, "P2": 5}})
    for tab in (tabs[2], tabs[-1]):
        expect(state(tab)).to_contain_text("✓ Confirmed")
    assert len(page.evaluate("navigator.locks.query()")["held"]) == 1


def test_a_page_about_something_else_gets_the_clock_when_round_one_opens(live_programme, visit):
    run = live_programme.auction(start=False)
    page = visit(live_programme.suppliers["A"], live_programme.tenant.url("site"))
    start_auction(live_programme.manager, run.auction)
    expect(page.get_by_role("timer")).to_have_text(re.compile(r"9:\d\d"))
