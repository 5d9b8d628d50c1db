"""A manager limits a colleague, who issues an invoice under dual approval, and the auditor reviews it."""

from pathlib import Path

import pytest

from settlement.invoicing.payments.payees import set_payee
from tenants.models import Role, Tenant
from tests.access.test_duties import BANK, TwoUtilities
from tests.browser.steps import fill, follow, give_reasons, press, see
from tests.supply import NOVEMBER

pytestmark = pytest.mark.exhaustive


def test_duties_from_the_menus(travelling_programme, visit):
    programme = travelling_programme
    scene = TwoUtilities(programme)
    set_payee(programme.utility, scene.aardvark, BANK | {"account_number": "22222"})
    auditor = scene.person("auditor", Role.AUDITOR)
    Tenant.objects.update(second_approval=True, approves_invoices=True)

    manager = visit(programme.manager, "/t/north/")
    follow(manager, "People and companies")
    follow(manager, "Change rights")
    manager.get_by_label("Settlement only").check()
    manager.get_by_label("East").check()
    press(manager, "Save rights")
    see(manager, "Utility, settlement only")

    clerk = visit(programme.utility, scene.tenant.url("month", NOVEMBER))
    press(clerk, "Review and issue selected invoices")
    see(clerk, "The bank account of Aardvark has changed")
    give_reasons(clerk, "There are no seasonal factors")
    press(clerk, "Submit for dual approval")
    manager.goto("/t/north/")
    follow(manager, "Review proposal")
    see(manager, "It is now the account ending in 2222")
    press(manager, "Approve and carry out")
    clerk.goto(scene.tenant.url("month", NOVEMBER))
    with clerk.expect_download():
        clerk.get_by_role("link", name="Download accounts payable sheet").click()

    page = visit(auditor, "/t/north/")
    follow(page, "Staff rights")
    see(page, "East")
    follow(page, "Access trail")
    fill(page, search=programme.utility.name)
    press(page, "Apply filters")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download CSV").click()
    exported = Path(download.value.path()).read_text()
    assert "accounts-payable-2027-11.xlsx" in exported and "changed the rights of" in exported
