"""A trader pastes costs and limits from a sheet, and sixteen products still fit on a laptop."""

import pytest
from playwright.sync_api import expect

from tests.browser.bidding.test_trading_screen import LAPTOP, OUT_OF_VIEW, assert_in_view, paste
from tests.browser.steps import follow, press, see
from tests.full_size import full_size_auction
from tests.programme import QUICK_PLAN, QUICK_RULES

pytestmark = pytest.mark.exhaustive


def with_figures(programme, visit, **options):
    run = full_size_auction(programme, rules=QUICK_RULES, plan=QUICK_PLAN | {"round_seconds": 900}, **options)
    page = visit(programme.suppliers["A"], run.url("room"), viewport=LAPTOP)
    follow(page, "Trading desk")
    for what, column in (("costs", ["$61.25"] * 15 + ["199"]), ("limits", ["198"] + ["62.50"] * 15)):
        follow(page, f"Change the {what}")
        page.wait_for_function("() => Boolean(customElements.get('field-table'))")
        page.locator("field-table input").first.focus()
        paste(page, "\r\n".join(column) + "\r\n")
        if what == "limits":
            page.get_by_label("Most MW overall").fill("1,000")
        press(page, f"Save the {what}")
    see(page, "Most MW: none → 1000")
    follow(page, "Bidding")
    return page


def test_a_clock_shows_each_margin_and_names_the_limit(live_programme, visit):
    page = with_figures(live_programme, visit)
    assert_in_view(page, boxes=16)
    expect(page.locator("td.margin.loss")).to_have_count(1)
    page.locator("[data-tranches]").first.fill("1")
    press(page, "Review bid")
    see(page, "below your company's lowest price of $198.00")


def test_an_rfp_shows_the_margin_as_prices_are_typed(live_programme, visit):
    page = with_figures(live_programme, visit, preset="sealed-bid-rfp")
    expect(page.locator("#total")).to_contain_text("Total 0")
    page.locator("[data-product]").nth(1).fill("60")
    assert page.evaluate(OUT_OF_VIEW, "[data-product], [data-margin]") == []
    expect(page.locator("[data-margin]").nth(1)).to_have_text("−1.25")
    expect(page.locator("#total")).to_contain_text("your company's lowest price is $62.50")
