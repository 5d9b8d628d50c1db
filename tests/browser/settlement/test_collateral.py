from datetime import date, datetime, time

import pytest

from tests.browser.steps import fill, follow, go_on, press, see
from tests.supply import accept, accept_hours, closed, complete, issue

FILE = {"name": "copy.txt", "mimeType": "text/plain", "buffer": b"A copy"}


def go_to(programme, day):
    programme.wait(datetime.combine(day, time(11), programme.tenant.zone))


@pytest.mark.exhaustive
def test_a_letter_of_credit_is_posted_extended_partly_returned_and_drawn(travelling_programme, visit):
    programme = travelling_programme
    run = closed(programme, A=5, B=5)
    accept(run)
    complete(run, "A")
    go_to(programme, date(2027, 10, 15))

    page = visit(programme.utility, "/")
    follow(page, "Collateral and security")
    follow(page, "Record collateral")
    page.get_by_label("Kind").select_option("letter-of-credit")
    fill(page, amount="$12,000,000", number="LC-4471", issuer="Example Bank", expires_on="2027-10-20")
    page.locator("[name=file]").set_input_files(FILE)
    press(page, "Record the collateral")
    see(page, "Expires in 5 days")
    follow(page, "Letter of credit LC-4471")
    follow(page, "Record an amendment")
    fill(page, expires_on="2028-01-31")
    press(page, "Record the amendment")
    follow(page, "Return collateral")
    fill(page, amount="2,000,000")
    press(page, "Record the return")
    go_on(page, "Record the return")
    follow(page, "Draw on collateral")
    fill(page, amount="500,000", reason="An invoice is unpaid")
    press(page, "Record the draw")
    go_on(page, "Record the draw")
    see(page, "$9,500,000.00")
    page.get_by_role("link", name="Reverse").last.click()
    press(page, "Reverse the movement")
    fill(page, why="The draw was never presented")
    press(page, "Reverse the movement")
    see(page, "Reverses movement 4")

    page = visit(programme.supplier("A"), "/")
    follow(page, "Collateral and security")
    see(page, "$10,000,000.00")


@pytest.mark.exhaustive
def test_a_line_is_disputed_and_the_rest_is_paid_late_and_in_part(travelling_programme, visit):
    programme = travelling_programme
    run = closed(programme, A=5)
    accept(run)
    complete(run, "A")
    accept_hours(programme, "Commercial", 1000)
    programme.tenant.utilities.update(payment_day=20)
    go_to(programme, date(2027, 12, 6))
    issue(programme, "A")
    go_to(programme, date(2028, 1, 23))

    page = visit(programme.supplier("A"), "/")
    see(page, "34 days overdue")
    follow(page, "Open the invoice")
    follow(page, "Dispute a line")
    fill(page, claimed="2,100,000", reason="The load of November 7 is counted twice.")
    page.locator("[name=file]").set_input_files(FILE)
    press(page, "Submit the dispute")

    page = visit(programme.utility, "/")
    follow(page, "Review the dispute")
    follow(page, "Record payment")
    fill(page, amount="2,000,000")
    press(page, "Record the payment")
    see(page, "34 days overdue: $100,000.00")
    follow(page, "Decide the dispute")
    page.get_by_label("Make an adjustment").check()
    fill(page, answer="We agree.")
    press(page, "Record the decision")
    go_on(page, "Record the decision")
    follow(page, "the next invoice for December 2027")
    see(page, "$63,000.00")
