import csv

from playwright.sync_api import expect

from tests.browser.steps import press


def test_a_list_searches_sorts_filters_and_downloads_text_as_text(live_programme, visit):
    for key, name in {"A": "=Águila & <b>Sons</b>", "B": "Birch", "C": "Cedar"}.items():
        live_programme.supplier(key, name)
    run = live_programme.auction(bidders={"A": 12, "B": 9, "C": 10})
    page = visit(live_programme.manager, run.url("bidders"))
    names = page.locator("data-list").first.locator("tbody tr:visible th")
    page.get_by_role("button", name="eligibility").first.click()
    expect(names).to_contain_text(["Birch", "Cedar", "Águila"])
    page.get_by_role("searchbox").first.fill("aguila sons")
    page.reload()
    expect(names).to_have_count(1)
    with page.expect_download() as download:
        press(page, "Download CSV")
    heading, row = csv.reader(download.value.path().read_text("utf-8-sig").splitlines())
    assert row[0] == "'=Águila & <b>Sons</b>" and "12" in row and len(heading) == len(row)

    for tranches in (5, 6):
        run.bid("A", P1=tranches)
    page = visit(live_programme.suppliers["A"], run.url("history"))
    page.get_by_label("Filter by Status").select_option("Replaced")
    page.get_by_role("searchbox").focus()
    run.bid("A", P1=7)
    expect(page.locator("data-list output")).to_have_text("2 of 3 shown")
    expect(page.get_by_role("searchbox")).to_be_focused()
