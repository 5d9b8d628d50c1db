"""A sealed-bid RFP of a real one's size, from its notice to an invoice."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from bidding.start.starting import change_plan
from formats.proof.verifier import verifier_page
from settlement.proof.export import bundle_of
from tests.browser.steps import fill, follow, go_on, press, see, start
from tests.reading import text_in
from tests.rfp import SIXTEEN, announced_rfp, offers
from tests.supply import accept, accept_hours, complete

PASTE = """(box, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  box.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""
CODES = [product["code"] for product in SIXTEEN]


def bid_by_paste_and_keyboard(page):
    see(page, "Your offers")
    see(page, "Total 0 of 30")
    first, total = page.get_by_label("EX-COM-12, tranche 1", exact=True), page.locator("#total")
    first.evaluate(PASTE, "68\t69\nn/a\t70")
    see(page, "Nothing was pasted. “n/a” is not a price.")
    first.evaluate(PASTE, "\t".join(CODES) + "\n" + "\t".join(["$79.00"] * 16))
    expect(total).to_contain_text("Total 16 of 30")
    first.evaluate(PASTE, "68.10\t79\n68.10\t79\n6.94\t79\n\t79")
    expect(total).to_contain_text("Exampleton Commercial: 1 above your limit of 6")
    page.get_by_label("EX-COM-24, tranche 3", exact=True).focus()
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Backspace")
    expect(page.locator(".offer-limits")).to_contain_text("Exampleton Commercial: 6 of 6")
    page.keyboard.press("Enter")
    see(page, "Your prices for EX-COM-12 run from $6.94 to $68.10.")
    press(page, "Change bid")
    page.get_by_label("EX-COM-12, tranche 1", exact=True).fill("69.45")
    press(page, "Review bid")
    press(page, "Confirm bid")
    expect(page.locator("#confirmation-id")).to_be_visible()


@pytest.mark.exhaustive
def test_sixteen_products_from_the_notice_to_an_invoice(travelling_programme, visit, chromium, tmp_path):
    programme = travelling_programme
    intake, supplier = announced_rfp(programme, SIXTEEN), programme.supplier("A")
    run, screen = intake.run, {"viewport": {"width": 1366, "height": 768}}
    page = visit(supplier, "/", **screen)
    follow(page, "June RFP")
    see(page, "50% of each class")
    intake.qualify(A={}, B={}, C={})
    intake.register(A=30, B=48, C=48)

    intake.go_to("auction")
    change_plan(programme.manager, run.auction, {"review": "before-close"})
    console = visit(programme.manager, run.url("auction"), **screen)
    follow(console, "Set benchmark prices")
    fill(console, **{f"price_{code}": "77.00" for code in CODES})
    press(console, "Save benchmark prices")
    follow(console, "Open the console")
    start(console)
    see(console, "Bids in the bid window")

    page = visit(supplier, run.url("room"), **screen)
    bid_by_paste_and_keyboard(page)
    run.bid("B", offers(**dict.fromkeys(CODES, "70 71 72")))
    run.bid("C", offers(**dict.fromkeys(CODES[:-1], "70.50 70.75 71")))
    see(console, "Bidders confirmed 3 of 3")
    assert "68.10" not in console.content()
    run.tick()

    console = visit(programme.manager, run.url("console"), **screen)
    follow(console, "Review the bid window")
    press(console, "Publish results")
    follow(console, "Report to the commission")
    see(console, "Won in the draw")
    chart = console.get_by_alt_text("Offers against the tranche target").first
    expect(chart).not_to_have_js_property("naturalWidth", 0)
    page = visit(supplier, run.url("room"), **screen)
    expect(page.locator("#own-awards tbody")).to_contain_text("EX-COM-12 3 $68.55")

    run.auction.refresh_from_db()
    (verifier := tmp_path / "verifier.html").write_bytes(verifier_page())
    (bundle := tmp_path / "bundle.zip").write_bytes(bundle_of(run.auction))
    with chromium.new_context(offline=True) as context:
        offline = context.new_page()
        offline.goto(verifier.as_uri())
        offline.set_input_files("#chosen", bundle)
        expect(offline.locator(".verdict h2")).to_contain_text("Verified")
        expect(offline.locator("#outcome")).to_contain_text("$68.55")

    accept(run)
    complete(run, "A")
    programme.wait(days=130)
    accept_hours(programme, "Commercial", 1000)
    utility = visit(programme.utility, "/")
    for link in ("Invoices", "November 2027", "Supplier A, primary draft", "Review and issue the invoice"):
        follow(utility, link)
    go_on(utility, "Issue the invoice")
    with utility.expect_download() as download:
        follow(utility, "Download PDF")
    # 721 hours of 1,000 MWh, of which 3 tranches in 12 are paid $68.55.
    assert "$12,356,137.50" in text_in(Path(download.value.path()).read_bytes())
