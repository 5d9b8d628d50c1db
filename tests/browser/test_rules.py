from decimal import Decimal

from playwright.sync_api import expect

from tests.browser.steps import press, see

PASTE = """(box, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text", text);
  box.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


def test_a_rulebook_is_edited_section_by_section_beside_its_preset(live_programme, visit):
    page = visit(live_programme.manager, live_programme.tenant.url("copy-rulebook", "dayton") + "#rounds")
    originals, shortest = page.locator(".original:not([hidden])"), page.get_by_label("Minimum round length")
    expect(page.locator(".rule-section:visible")).to_have_count(1)
    expect(originals).to_have_count(0)
    shortest.fill("90")
    expect(originals).to_contain_text("Value in Dayton P&L: 300")
    press(page, "Restore this value for Minimum round length, in seconds")
    expect(shortest).to_have_value("300")

    page.get_by_role("link", name="Decrements").click()
    press(page, "Remove row 2 of Decrement table")
    press(page, "Add a row to Decrement table")
    page.locator(":focus").evaluate(PASTE, "9\t0\t0.5\r\n9\t1\t75\r\n")
    page.get_by_role("link", name="Credit").click()
    press(page, "Save rulebook")
    cell = page.get_by_label("Decrement, %, row 7")
    expect(cell).to_be_visible()
    expect(cell).to_have_accessible_description("It should be less than or equal to 50.")
    cell.fill("0.75")
    press(page, "Save rulebook")
    see(page, "1 rule differs from the preset")
    rows = live_programme.tenant.rulebooks.get().rules.decrements
    assert " ".join(str(row.percent) for row in rows) == "1.5 4 0.75 1.5 2.5 0.5 0.75"


def test_a_column_of_prices_is_pasted_only_if_it_fits(live_programme, visit):
    run = live_programme.auction(start=False, rules={"prices_notice_days": 0})
    page = visit(live_programme.manager, run.url("starting-prices"))
    boxes = page.get_by_role("spinbutton")
    boxes.first.evaluate(PASTE, "Price\n$71.50\n72\n")
    see(page, "Nothing was pasted")
    boxes.first.evaluate(PASTE, "$71.50\n72\n")
    boxes.first.press("Enter")
    expect(boxes.last).to_be_focused()
    press(page, "Announce prices")
    see(page, "Starting prices announced")
    assert [product.starting_price for product in run.auction.products.all()] == [Decimal("71.50"), 72]
