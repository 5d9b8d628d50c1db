import pytest
from playwright.sync_api import expect

from tests.browser.steps import fill, follow, press, see
from tests.schedule import HEADINGS

SHEET = HEADINGS + "".join(
    f"{when},Exampleton,Commercial,Jun 2028,May 2029,10,20\n" for when in ("Oct 2027", "Jan 2028")
)


@pytest.mark.exhaustive
def test_a_schedule_is_imported_published_and_turned_into_an_auction(travelling_programme, visit):
    programme = travelling_programme
    page = visit(programme.manager, programme.tenant.url("home"))
    follow(page, "Auction schedule")
    follow(page, "Import the schedule")
    page.locator("[name=file]").set_input_files(
        {"name": "plan.csv", "mimeType": "text/csv", "buffer": SHEET.encode()}
    )
    press(page, "Preview the import")
    see(page, "2 rows in 2 auctions")
    press(page, "Import the schedule")
    expect(page.locator(".rungs tbody rect.planned")).to_have_count(2)

    page.get_by_role("button", name="Create auction").first.click()
    fill(page, date="2027-10-19")
    page.locator("[name=rulebook]").select_option("firstenergy-ohio")
    press(page, "Create auction")
    see(page, "EXAMP-COM-12")
    follow(page, "Supply plan")
    for state in ("pending", "planned"):
        expect(page.locator(f".rungs tbody rect.{state}")).to_have_count(1)

    follow(page, "Auction schedule")
    press(page, "Publish the ladder")
    public = visit(None, programme.tenant.url("site"))
    follow(public, "Schedule")
    expect(public.locator(".rungs tbody rect.planned")).to_have_count(2)


@pytest.mark.exhaustive
def test_the_console_follows_and_pauses_another_auction(travelling_programme, visit):
    programme = travelling_programme
    first, second = (programme.auction(name=name) for name in ("Residential", "Commercial"))
    other, console = (visit(programme.manager, run.url("console")) for run in (second, first))
    follow(console, "Pause both")
    fill(console, reason="A storm")
    press(console, "Pause the auction")
    for page in (console, other):
        expect(page.locator(".beside")).to_contain_text("Paused in round 1")
