"""A manager makes a mistake at each stage, is warned or corrects it, and finds each in the log."""

from datetime import date
from decimal import Decimal

import pytest

from tests.browser.steps import fill, follow, go_on, press, see
from tests.programme import product_values
from tests.supply import accept_hours, complete, issue


def give_reason(page, warning, button):
    see(page, warning)
    page.get_by_label("Reason for override").fill("So the order says")
    press(page, button)


def correct(page, button):
    press(page, button)
    see(page, "Review before you confirm")
    fill(page, why="A mistake of mine")
    with page.expect_navigation():
        press(page, button)


@pytest.mark.exhaustive
def test_mistakes_are_warned_of_or_corrected_and_logged(travelling_programme, visit):
    programme, ranged = travelling_programme, {"min_price": Decimal(70), "max_price": Decimal(95)}
    run = programme.auction(
        [product_values("P1", 10, "88.00", **ranged)], {"A": 8, "B": 8}, start=False, on=date(2027, 7, 19)
    )
    page = visit(programme.manager, run.url("edit-product", run.auction.products.get().pk))
    fill(page, reservation_price="8.80", summer_factor="0.96", other_factor="1.12")
    press(page, "Save product")
    see(page, "reservation price of $8.80, far below its range of $70.00 to $95.00")
    fill(page, reservation_price="88.00")
    page.get_by_label("Reason for override").last.fill("So the order says")
    press(page, "Save product")

    follow(page, "Bidders")
    follow(page, "Record security of Supplier A")
    fill(page, amount="40,000,000")
    press(page, "Record security")
    give_reason(page, "is posting $40,000,000", "Record security")
    see(page, "The security has been recorded.")
    page.goto(programme.tenant.url("ledger"))
    follow(page, "Correct the record")
    fill(page, amount="4,000,000")
    correct(page, page.locator("main button.primary").inner_text())

    page.goto(run.url("start"))
    press(page, "Continue to review")
    go_on(page, "Start the auction", "Agreed with the commission")
    see(page, "Round 1")
    run.play(A={"P1": 6}, B={"P1": 4})
    programme.wait(minutes=30)

    page.goto(run.url("record-order"))
    fill(page, order="Docket 27-1", filed_at="2027-06-14T10:30")
    page.get_by_label("P1:").check()
    press(page, "Record the order")
    go_on(page, "Record the order")
    follow(page, "Correct the order or record an appeal")
    page.get_by_label("P1:").uncheck()
    correct(page, page.locator("main button.primary").inner_text())

    follow(page, "Audit log")
    for words in (
        "are they swapped? Reason: So the order says",
        "is posting $40,000,000",
        "35 days before the auction's date of Jul 19, 2027. Reason: Agreed with the commission",
        "Supplier B was registered directly, with no security",
        "$4,000,000.00",
        "Reason: A mistake of mine",
    ):
        see(page, words)
    assert "$8.80" not in page.content() and page.get_by_text("made a correction").count() == 2

    run.auction.refresh_from_db()
    complete(run, "A")
    programme.wait(days=180)
    accept_hours(programme, "Commercial", 2500)
    page = visit(programme.manager, programme.tenant.url("pay", issue(programme, "A").pk))
    fill(page, paid_on="2026-12-11")
    press(page, "Record the payment")
    give_reason(page, "before it was issued", "Record the payment")
    see(page, "has been recorded")
    page.goto(programme.tenant.url("tenant-log"))
    see(page, "recorded as paid on Dec 11, 2026, before it was issued")
