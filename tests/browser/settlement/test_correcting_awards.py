"""A mistaken order and a missed signing deadline, as their users meet them."""

from decimal import Decimal

import pytest
from django.utils import timezone

from qualification.security.deposits import record_instrument
from tests.browser.steps import fill, follow, go_on, press, see
from tests.supply import accept, closed


def correct(page, button, reason):
    press(page, button)
    see(page, "Review before you confirm")
    fill(page, why=reason)
    press(page, button)


@pytest.mark.exhaustive
def test_a_corrected_rejection_leaves_the_agreement_as_it_was(travelling_programme, visit):
    programme = travelling_programme
    run = closed(programme, "dayton", A=6, B=4)
    supplier = visit(programme.supplier("A"), "/")
    follow(supplier, "Open the agreement")
    follow(supplier, "Upload the signed agreement")
    copy = {"name": "signed.pdf", "mimeType": "application/pdf", "buffer": b"%PDF-1 signed"}
    supplier.locator("[name=file]").set_input_files(copy)
    press(supplier, "Upload the agreement")
    utility = visit(programme.utility, "/")
    follow(utility, "Open the agreement")
    press(utility, "Record that the credit terms are met")
    supplier.reload()
    see(supplier, "Complete")
    before = supplier.locator("main").inner_text()

    programme.wait(minutes=5)
    manager = visit(programme.manager, run.url("outcome"))
    follow(manager, "Record the order")
    fill(manager, order="27-0001", filed_at=f"{timezone.localtime(None, programme.tenant.zone):%FT%H:%M}")
    manager.get_by_label("P1:").check()
    press(manager, "Record the order")
    see(manager, "The signed agreement of Supplier A is withdrawn")
    go_on(manager, "Record the order")
    supplier.reload()
    see(supplier, "Withdrawn")
    see(supplier, "signed.pdf")

    follow(manager, "Correct the order or record an appeal")
    manager.get_by_label("P1:").uncheck()
    correct(manager, "Correct the decision", "The order accepts P1")
    see(manager, "The decision is corrected")
    supplier.reload()
    assert supplier.locator("main").inner_text() == before


@pytest.mark.exhaustive
def test_a_missed_deadline_leads_to_a_forfeiture_that_can_be_corrected(travelling_programme, visit):
    programme = travelling_programme
    run = closed(programme, A=6)
    posted = {"kind": "cash", "amount": Decimal(3_750_000)}
    record_instrument(programme.manager, run.auction, programme.supplier("A").company, posted)
    accept(run)
    programme.wait(days=7)

    utility = visit(programme.utility, "/")
    follow(utility, "Open the agreement")
    follow(utility, "End the overdue agreement")
    fill(utility, costs="1,000,000", reason="It did not sign")
    press(utility, "End the agreement")
    go_on(utility, "End the agreement")
    see(utility, "Decide on forfeiture: Supplier A")
    ledger = visit(programme.manager, programme.tenant.url("ledger"))
    see(ledger, "Until the utility decides on forfeiture")

    utility.get_by_label("Forfeit all of the security").check()
    fill(utility, reason="The rules allow it")
    press(utility, "Record the decision")
    go_on(utility, "Record the decision")
    see(utility, "$3,750,000.00 was drawn")
    see(utility, "Security has covered $1,000,000.00")
    ledger.reload()
    see(ledger, "Forfeited")

    follow(utility, "Correct the forfeiture")
    correct(utility, "Withdraw the sanction", "The costs are enough")
    see(utility, "The sanction has been withdrawn")
    ledger.reload()
    see(ledger, "Until the utility decides on forfeiture")
