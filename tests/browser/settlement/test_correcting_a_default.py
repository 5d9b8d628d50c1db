import pytest

from tests.browser.steps import follow, press, see
from tests.supply import accept, closed, complete


@pytest.mark.exhaustive
def test_a_default_is_declared_corrected_and_withdrawn(travelling_programme, visit):
    programme = travelling_programme
    run = closed(programme, A=5)
    accept(run)
    agreement = complete(run, "A")
    programme.wait(days=140)

    page = visit(programme.utility, programme.tenant.url("agreement", agreement.pk))
    follow(page, "Declare a default")
    page.get_by_label("First day that").fill("2027-10-16")
    page.get_by_label("Costs to charge").fill("5,000")
    page.get_by_label("Reason").fill("It stopped scheduling.")
    page.locator("main form button.primary").click()
    see(page, "$5,000.00")
    page.locator("main form button.primary").click()
    see(page, "The supplier still owes $5,000.00.")

    follow(page, "Correct the date or costs")
    page.get_by_label("First day that").fill("2027-11-16")
    page.get_by_label("Total costs").fill("-250")
    press(page, "Correct the default")
    page.locator("[name=why]").fill("The month was mistyped.")
    press(page, "Correct the default")
    see(page, "The utility owes the supplier $250.00.")

    follow(page, "Withdraw the default")
    press(page, "Withdraw the default")
    page.locator("[name=why]").fill("It was another supplier.")
    press(page, "Withdraw the default")
    see(page, "The default has been withdrawn")
