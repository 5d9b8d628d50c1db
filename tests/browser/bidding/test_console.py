"""The console at a real auction's size, on a laptop."""

from playwright.sync_api import expect

from bidding.messages import send_to_all
from bidding.models import Round
from tenants.people.phones import set_phone
from tests.browser.steps import fill, press, run_out, see
from tests.full_size import full_size_auction
from tests.programme import QUICK_PLAN, QUICK_RULES

# What is off the screen, or scrolled out of its own panel.
OUT_OF_VIEW = """() => [...document.querySelectorAll("#status, #controls a, .console tr, .console button")]
  .filter((element) => {
    const box = element.getBoundingClientRect(), panel = element.closest(".scroll")?.getBoundingClientRect();
    return box.top < 0 || box.bottom > Math.min(innerHeight, panel?.bottom ?? Infinity) + 1
      || box.right > Math.min(innerWidth, panel?.right ?? Infinity) + 1;
  }).map((element) => element.textContent.trim())"""


def assert_fits(page):
    expect(page.locator("#roll-call tbody tr")).to_have_count(12)
    expect(page.locator("#board tbody tr")).to_have_count(16)
    assert page.evaluate(OUT_OF_VIEW) == []
    assert page.evaluate("document.documentElement.scrollHeight") <= 768


def test_the_console_fits_one_screen(live_programme, visit):
    programme = live_programme
    run = full_size_auction(
        programme, people="A", rules=QUICK_RULES | {"extensions_per_bidder": 0}, plan=QUICK_PLAN
    )
    set_phone(programme.manager, run.bidder("A").company, contact="Bea", phone="(614) 555-0110")
    for _ in range(12):
        send_to_all(programme.manager, run.auction, "A message that is long enough to take several lines.")
    page = visit(programme.manager, run.url("console"), viewport={"width": 1366, "height": 768})
    see(page, "11 of 12")
    expect(page.locator("#roll-call tbody tr").first).to_contain_text("(614) 555-0110")
    assert_fits(page)

    # A draft outlives the refresh that brings the round's results.
    fill(page, text="Ten minutes to lunch")
    run_out(run)
    see(page, "Supply after round 1")
    assert_fits(page)
    press(page, "Send to all bidders")
    expect(page.locator("#said")).to_contain_text("Ten minutes to lunch")

    run.auction.rounds.filter(number=2).update(stage=Round.Stage.HELD, hold=Round.Hold.OUTAGE, due_at=None)
    page.reload()
    see(page, "Round 2 is on hold for your decision")
    assert_fits(page)
