"""A program in mid-life moves to an empty site, with three sheets and its load files."""

from datetime import date
from decimal import Decimal
from pathlib import Path
from urllib.parse import urljoin
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

from auctions.registration import register_directly
from bidding.start.starting import change_plan, start_auction
from formats.hours.terms import hours_of
from tests.browser.steps import fill, follow, go_on, press, see
from tests.programme import Run
from tests.reading import text_in
from tests.schedule import HEADINGS
from tests.supply import accept

EASTERN = ZoneInfo("America/New_York")
# Today is June 14, 2027. Five of the twenty tranches expire in August, and today's auction replaces them.
CONTRACTS = """\
Auction,Auction date,EDC,Class,Start,End,Winner,Tranches,Total tranches,Price ($/MWh),\
Summer factor,Non-summer factor,Invoiced
January 2026,1/20/2026,Exampleton,Residential,Jun 2026,May 2028,Fable Energy,12,20,$71.25,1.12,0.96,Yes
March 2026,3/17/2026,Exampleton,Residential,Jun 2026,Aug 2027,Notional Power,5,20,$68.00,1.12,0.96,Yes
Block,3/14/2025,Exampleton,Residential,Jun 2025,May 2028,,3,20,$55.00,,,No
"""
SCHEDULE = f"""{HEADINGS}\
Jun 2027,Exampleton,Residential,Sep 2027,May 2028,5,20
Jan 2028,Exampleton,Residential,Jun 2028,May 2029,20,20
"""
PRODUCTS = """\
Code,Utility,Class,First day,Last day,Tranche target,Tranches in class,MW per tranche,Starting price
RES-9,Exampleton,Residential,9/1/2027,5/31/2028,5,20,40,$74.00
"""


def average_mw(month):
    return 400 + 10 * month


def load_file(first, months, swing=0):
    rows = (
        f"{at:%F %T}Z,{average_mw(at.astimezone(EASTERN).month) + swing * (-1) ** at.hour}"
        for at in hours_of(first, EASTERN, months)
    )
    return "\n".join(["Hour beginning,Default service MW", *rows])


def attach(page, text):
    page.locator("[name=file]").set_input_files(
        {"name": "sheet.csv", "mimeType": "text/csv", "buffer": text.encode()}
    )


def import_the_sheets(page):
    follow(page, "Existing contracts")
    follow(page, "Import from a sheet")
    attach(page, CONTRACTS)
    page.get_by_label("Rulebook").select_option("firstenergy-ohio")
    page.get_by_label("First month invoiced here").fill("2027-05")
    press(page, "Preview the import")
    go_on(page, "Import the contracts")
    see(page, "The contracts have been imported.")

    follow(page, "Auction schedule")
    follow(page, "Import the schedule")
    attach(page, SCHEDULE)
    press(page, "Preview the import")
    press(page, "Import the schedule")
    expect(page.locator(".rungs tbody rect.planned")).to_have_count(2)

    follow(page, "Home")
    follow(page, "New auction")
    fill(page, name="June auction", date="2027-06-14")
    page.get_by_label("Rulebook").select_option("dayton")
    press(page, "Create auction")
    follow(page, "Import products")
    attach(page, PRODUCTS)
    press(page, "Preview import")
    go_on(page, "Import products")
    see(page, "Products imported.")


def leave_the_website(page):
    page.goto(urljoin(page.url, "/"))


def publish_history_and_forecast_from_it(page):
    follow(page, "Manage the data room")
    follow(page, "Upload data")
    page.get_by_label("Utility and class").select_option(label="Exampleton, Residential")
    page.get_by_label("Hourly load").check()
    attach(page, load_file(date(2026, 5, 1), 12))
    press(page, "Read the file")
    page.get_by_label("Public", exact=True).check()
    press(page, "Publish this data")
    leave_the_website(page)
    follow(page, "Load forecast")
    follow(page, "Propose from history")
    press(page, "Continue to review")
    press(page, "Adopt the forecast")
    see(page, "The forecast is saved")


def invoice_may(page):
    """Returns the text of the invoice."""
    for link in ("Invoices", "May 2027", "Upload data"):
        follow(page, link)
    attach(page, load_file(date(2027, 5, 1), 1, swing=75))
    press(page, "Read the file")
    press(page, "Accept the hourly data")
    follow(page, "Publish load in the data room")
    press(page, "Publish the selected load")
    leave_the_website(page)
    for link in ("Invoices", "May 2027", "Fable Energy, primary draft", "Review and issue the invoice"):
        follow(page, link)
    go_on(page, "Issue the invoice")
    with page.expect_download() as download:
        follow(page, "Download PDF")
    return text_in(Path(download.value.path()).read_bytes())


def hold_the_auction(programme):
    """Other tests qualify and bid in the browser. This one closes at its starting price."""
    run = Run(programme, programme.tenant.auctions.get(name="June auction"))
    for key in "AB":
        register_directly(programme.manager, run.auction, programme.supplier(key).company, 3)
    change_plan(programme.manager, run.auction, {"review": "never", "calculating_seconds": 0})
    start_auction(programme.manager, run.auction)
    run.play(A={"RES-9": 3}, B={"RES-9": 2})
    return run


def shares_by_month(page):
    """The contracted, pending, planned and uncovered percentages."""
    follow(page, "Supply plan")
    table = page.locator("table", has=page.locator("th", has_text="Not covered"))
    rows = (text.split() for text in table.locator("tbody tr").all_text_contents())
    return {" ".join(row[:2]): [float(cell.removesuffix("%")) for cell in row[2:6]] for row in rows}


@pytest.mark.exhaustive
def test_an_empty_site_takes_over_a_program(travelling_programme, visit):
    programme = travelling_programme
    manager, utility = visit(programme.manager, "/"), visit(programme.utility, "/")
    import_the_sheets(manager)
    shares = shares_by_month(utility)
    assert [shares[month] for month in ("Aug 2027", "Sep 2027", "Jun 2028")] == [
        [100, 0, 0, 0],
        [75, 25, 0, 0],
        [0, 0, 100, 0],
    ]

    publish_history_and_forecast_from_it(utility)
    # May's 744 hours, for twelve tranches of twenty, at the price times the non-summer factor.
    owed = 744 * average_mw(5) * Decimal("0.6") * Decimal("71.25") * Decimal("0.96")
    assert f"Total due to the supplier ${owed:,.2f}" in invoice_may(utility)

    public = visit(None, programme.tenant.url("site"))
    follow(public, "Data room")
    see(public, "May 31, 2027")
    follow(public, "Hourly load")
    with public.expect_download() as download:
        public.get_by_role("link", name="Download CSV").first.click()
    assert len(Path(download.value.path()).read_text().splitlines()) == 1 + 8760 + 744

    run = hold_the_auction(programme)
    # November and March have a clock change, and February 2028 has 29 days.
    hours = {9: 720, 10: 744, 11: 721, 12: 744, 1: 744, 2: 696, 3: 743, 4: 720, 5: 744}
    mwh = Decimal(sum(n * average_mw(month) for month, n in hours.items())) * 5 / 20
    follow(manager, "Home")
    follow(manager, "Open the report")
    see(manager, f"{mwh:,.0f} MWh, costing ${mwh * 74:,.0f} at these prices")

    accept(run)
    shares = list(shares_by_month(utility).items())
    year = shares[[month for month, _ in shares].index("Jun 2027") :][:12]
    assert [each for _, each in year] == [[100, 0, 0, 0]] * 12
