from decimal import Decimal

import pytest

from tests.browser.steps import follow, go_on, press, see
from tests.supply import accept_hours, issue

_SHEET = b"""Auction,Auction date,EDC,Class,Start,End,Winner,Tranches,Total tranches,Price ($/MWh),Invoiced
January 2026,1/20/2026,Exampleton,Commercial,Jun 2026,May 2028,Supplier A Inc.,9,20,$70.00,Yes
January 2026,1/20/2026,Exampleton,Commercial,Jun 2026,May 2028,Borealis Trading,8,20,$70.00,Yes
Block,3/14/2025,Exampleton,Commercial,Jun 2025,May 2028,,3,20,,No
"""


@pytest.mark.exhaustive
def test_a_sheet_is_imported_invoiced_and_corrected(travelling_programme, visit):
    programme = travelling_programme
    programme.supplier("A")
    programme.wait(days=200)
    page = visit(programme.manager, programme.tenant.url("home"))
    follow(page, "Existing contracts")
    follow(page, "Import from a sheet")
    page.get_by_label("CSV or Excel file").set_input_files(
        {"name": "c.csv", "mimeType": "text/csv", "buffer": _SHEET}
    )
    page.get_by_label("Rulebook").select_option("firstenergy-ohio")
    page.get_by_label("First month invoiced here").fill("2027-11")
    press(page, "Preview the import")
    page.get_by_label("Supplier A Inc.").select_option(label="Use Supplier A")
    press(page, "Continue to review")
    see(page, "3 lines in 2 procurements will be imported.")
    go_on(page, "Import the contracts")
    see(page, "The contracts have been imported.")
    see(page, "c.csv: 3 lines")

    accept_hours(programme, "Commercial", 100)
    # Nine twentieths of 721 hours of 100 MWh, at $70.
    assert issue(programme, "A").total == Decimal("2271150.00")

    follow(page, "January 2026")
    page.get_by_role("row").filter(has_text="Supplier A").get_by_role("link", name="Correct").click()
    page.get_by_label("Price, $/MWh").fill("71")
    press(page, "Correct the line")
    see(page, "The invoices issued for November 2027 do not change.")
    page.locator("[name=why]").fill("The price was mistyped.")
    press(page, "Correct the line")
    see(page, "The line has been corrected.")
    assert issue(programme, "A").total == Decimal("32445.00")
