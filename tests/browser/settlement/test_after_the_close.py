import pytest

from tenants.now import now
from tests.browser.steps import fill, follow, press, see
from tests.programme import product_values


@pytest.mark.exhaustive
def test_from_the_close_through_a_partial_rejection_to_a_new_auction(travelling_programme, visit):
    programme = travelling_programme
    run = programme.auction(
        [product_values("RES", 10, "61.50"), product_values("IND", 4, "55.25", customer_class="Industrial")],
        {"A": 9, "B": 4},
    )
    run.play(A={"RES": 5, "IND": 4}, B={"RES": 4})

    console = visit(programme.manager, "/")
    follow(console, "Open the report")
    follow(console, "Write your assessment")
    for choice in console.get_by_label("Yes").all():
        choice.check()
    console.get_by_label("None of them").check()
    console.get_by_label("Accept the result", exact=True).check()
    fill(console, assessment="Thin, but fair.")
    press(console, "Save the assessment")
    follow(console, "Transmit the report")
    press(console, "Transmit")
    see(console, "Transmitted")
    follow(console, "After the close")
    follow(console, "Record the order")
    filed = f"{now().astimezone(programme.tenant.zone):%FT%T}"
    fill(console, order="Docket 27-1", filed_at=filed.removesuffix(":00"))
    console.get_by_label("IND:").check()
    press(console, "Record the order")
    see(console, "must be procured again")
    press(console, "Record the order")
    see(console, "rejected IND and approved the rest")

    winner = visit(programme.supplier("A"), "/")
    follow(winner, "Open the agreement")
    assert "IND" not in winner.locator("table").inner_text()
    follow(winner, "Upload the signed agreement")
    winner.get_by_label("Signed agreement").set_input_files(
        {"name": "signed.pdf", "mimeType": "application/pdf", "buffer": b"%PDF-1.7"}
    )
    press(winner, "Upload the agreement")
    utility = visit(programme.utility, "/")
    follow(utility, "Open the agreement")
    press(utility, "Record that the credit terms are met")
    see(utility, "Complete")

    follow(console, "Release the prices")
    press(console, "Release the prices")
    follow(winner, "Information Website")
    follow(winner, "Results")
    see(winner, "$61.50")
    assert "55.25" not in winner.content() and "Supplier B" not in winner.content()

    follow(console, "Home")
    follow(console, "New auction")
    fill(console, name="July auction", date="2027-07-19")
    console.get_by_label("Rulebook").select_option(label="FirstEnergy Ohio")
    press(console, "Create auction")
    for position in ("1 tranche of RES, unfilled", "4 tranches of IND, rejected"):
        follow(console, "Supply plan")
        follow(console, position)
        follow(console, "Add to this auction")
        press(console, "Add the tranches")
    follow(console, "July auction")
    see(console, "Total tranche target 5")
