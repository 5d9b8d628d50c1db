"""The supply picture and the indicative offer, by keyboard."""

from playwright.sync_api import expect

from tests.applications import Intake
from tests.browser.steps import press, see
from tests.programme import product_values
from tests.supply import accept

LAPTOP = {"width": 1366, "height": 768}
PASTE = """(box, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text", text);
    box.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


def test_arrows_reach_a_cell_and_enter_opens_it(travelling_programme, visit):
    programme = travelling_programme
    products = [
        product_values("RES", 10, "61.50"),
        product_values("IND", 4, "55.25", customer_class="Industrial"),
    ]
    run = programme.auction(products, {"A": 9})
    run.play(A={"RES": 5, "IND": 4})
    accept(run)
    page = visit(programme.utility, programme.tenant.url("supply"), viewport=LAPTOP)
    page.locator(".coverage a[tabindex='0']").focus()
    for key in ("ArrowDown", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    dialog = page.get_by_role("dialog")
    expect(dialog).to_contain_text("October 2027 Exampleton, Industrial")
    expect(dialog).to_contain_text("$55.25")
    dialog.get_by_role("link", name="Next month").click()
    expect(dialog).to_contain_text("November 2027")
    page.keyboard.press("Escape")
    expect(page.get_by_role("link", name="Industrial, October 2027: 4%")).to_be_focused()


def test_an_offer_on_sixteen_products_is_pasted_and_mended(travelling_programme, visit):
    programme = travelling_programme
    intake = Intake(programme, products=[product_values(f"P{n:02}", 4, "75.00") for n in range(1, 17)])
    intake.qualify(A={})
    page = visit(programme.supplier("A"), intake.run.url("applications"), viewport=LAPTOP)
    press(page, "Start Part 2")
    first, totals = page.locator("[name=at_min_P01]"), page.locator(".offer-totals")
    page.wait_for_load_state()
    first.evaluate(PASTE, "0\t1\r\n" * 17)
    see(page, "Nothing was pasted: from this box there is room for 16 down")
    expect(first).to_have_value("")
    first.evaluate(PASTE, "0\t1\r\n" * 16)
    expect(totals).to_contain_text("$8,000,000")

    first.focus()
    page.keyboard.press("ArrowDown")
    page.keyboard.type("2")
    expect(page.locator("#id_at_min_P02_error")).to_contain_text("2 at the minimum price is more than 1")
    expect(totals).to_be_in_viewport(ratio=0.9)

    page.route("**/check/", lambda route: route.abort())
    page.keyboard.press("Backspace")
    expect(totals).to_contain_text("could not be fetched")
    expect(totals).not_to_contain_text("$8,000,000")
