from datetime import date, timedelta

import pytest
from django.utils import timezone

from credit.daily import run_margin
from settlement.collateral.expiry import send_expiry_alerts
from tests.browser.steps import fill, follow, press, see
from tests.margin import awarded


def exposure(on_peak, off_peak):
    """Four tranches for three whole months, from initial prices of $50 and $40, × 1.1."""
    return 4 * 3 * (1000 * (on_peak - 50) + 800 * (off_peak - 40)) * 11 // 10


def figures(page):
    pairs = (each.inner_text().split("\n") for each in page.locator(".figures > div").all())
    return {label: int(amount.strip("$").replace(",", "").removesuffix(".00")) for label, amount in pairs}


def upload(page, on_peak, off_peak):
    follow(page, "Forward curves")
    follow(page, "Upload a curve")
    sheet = f"Month,On-peak,Off-peak\nSep-27,{on_peak},{off_peak}\nQ4 2027,{on_peak},{off_peak}\n"
    page.locator("[name=file]").set_input_files(
        {"name": "curve.csv", "mimeType": "text/csv", "buffer": sheet.encode()}
    )
    press(page, "Preview the curve")
    fill(page, date=timezone.localdate())
    press(page, "Continue to review")
    press(page, "Save the curve")
    see(page, "The forward curve has been saved.")


def confirm(page, button, done):
    """Presses it again on the review page, if the step has one."""
    press(page, button)
    if page.locator(".checking").count():
        press(page, button)
    see(page, done)


def assess(page, rating, **more):
    follow(page, "Assess credit")
    page.get_by_label("S&P rating").select_option(rating)
    fill(page, **more)
    press(page, "Save the assessment")
    see(page, "The credit assessment has been saved.")


@pytest.mark.exhaustive
def test_a_supplier_from_award_through_a_call_a_downgrade_and_an_expiry_to_a_return(
    travelling_programme, visit
):
    programme = travelling_programme
    awarded(programme)
    home, supplier = programme.tenant.url("home"), programme.supplier("A")

    def on(day, actor):
        programme.wait(timezone.now() + timedelta(days=(day - timezone.localdate()).days))
        run_margin()
        send_expiry_alerts()
        return visit(actor, home)

    def open_supplier(page):
        follow(page, "Counterparties")
        follow(page, "Supplier A")

    page = visit(programme.utility, home)
    follow(page, "Counterparties")
    follow(page, "Enter the margin terms")
    fill(page, multiplier="1.1", threshold="10,000", round_to="5,000", days_to_post=2, location="Western Hub")
    press(page, "Save the terms")
    upload(page, 50, 40)
    follow(page, "Supplier A")
    assess(page, "BB+", net_worth="$4,000,000")
    assert (figures(page)["Exposure"], figures(page)["Unsecured credit"]) == (0, 80_000)
    page.get_by_label("If prices rose").fill("20")
    press(page, "Show the calls")
    see(page, f"exposure would be ${exposure(60, 48):,}.00, and the new call would be $140,000.00")

    page = on(date(2027, 6, 15), programme.utility)
    upload(page, 60, 48)
    follow(page, "Review call of $140,000")
    confirm(page, "Issue the call", "The margin call has been issued")
    see(page, "Jun 17, 2027")
    own = visit(supplier, home)
    see(own, "Post $140,000.00 of collateral")
    follow(own, "View the call")
    follow(own, "Statement of Jun 15, 2027")
    assert figures(own)["Shortfall"] == exposure(60, 48) - 80_000

    follow(page, "Record collateral")
    page.locator("[name=kind]").select_option("letter-of-credit")
    fill(page, amount="200,000", number="LC-77", issuer="Example Bank", expires_on="2027-08-20")
    confirm(page, "Record the collateral", "The collateral has been recorded.")
    open_supplier(page)
    assert page.locator("li", has_text="Call for $140,000.00").locator(".badge").inner_text() == "Met"

    assess(page, "BB", note="Downgraded")
    assert figures(page)["Collateral required"] == exposure(60, 48) - 40_000
    see(page, "A credit assessment was changed")

    own = on(date(2027, 7, 21), supplier)
    for actor in (supplier, programme.utility):
        assert actor.person.notices.filter(subject__contains="credit expires in 30 days").count() == 1
    page = visit(programme.utility, home)
    upload(page, 56, 44)
    see(page, "Letter of credit expires in 30 days")
    follow(own, "Credit and margin")
    follow(own, "Supplier A")
    returnable = (200_000 - (exposure(56, 44) - 40_000)) // 5_000 * 5_000
    assert figures(own)["Returnable"] == returnable
    follow(own, "Request a return")
    press(own, "Send the request")

    page.goto(home)
    follow(page, "Review the request")
    page.get_by_role("link", name="LC-77").click()
    follow(page, "Return collateral")
    fill(page, amount=returnable, reason="As requested")
    confirm(page, "Record the return", "The return has been recorded.")
    own.reload()
    assert own.locator("li", has_text="Request for").locator(".badge").inner_text() == "Returned"
    assert figures(own)["Collateral held"] == 200_000 - returnable
