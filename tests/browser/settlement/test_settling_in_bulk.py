from datetime import date
from decimal import Decimal
from itertools import product

import pytest

from formats.hours.terms import hours_of
from settlement.models import Agreement
from tests.browser.steps import follow, press, see
from tests.programme import product_values
from tests.supply import NOVEMBER, accept

UTILITIES = ("Eastwhere", "Northwhere", "Southwhere", "Westwhere")
LOADS = list(product(UTILITIES, ("Residential", "Commercial", "Industrial")))
SUPPLIERS = "ABCDEFGH"
MOST_CLICKS = 15


def wide_file(name, zone, columns):
    rows = (f"{at:%F %T}Z,{','.join(map(str, columns.values()))}" for at in hours_of(NOVEMBER, zone))
    content = "\n".join([f"Hour beginning,{','.join(columns)}", *rows])
    return {"name": name, "mimeType": "text/csv", "buffer": content.encode()}


def bought(programme):
    """Each supplier wins 1 of 10 tranches of every class, at $60."""
    terms = {"class_tranches": 10, "first_day": NOVEMBER, "last_day": date(2028, 5, 31)}
    terms |= dict.fromkeys(("summer_factor", "other_factor"), Decimal(1))
    products = [
        product_values(f"P{n}", 10, "60.00") | terms | {"utility": utility, "customer_class": customer_class}
        for n, (utility, customer_class) in enumerate(LOADS)
    ]
    run = programme.auction(products, dict.fromkeys(SUPPLIERS, 12), preset="firstenergy-pa-2013")
    run.play(**{key: {values["code"]: 1 for values in products} for key in SUPPLIERS})
    accept(run)
    # Signing is tested elsewhere, and 32 uploads would be most of this test's time.
    Agreement.unscoped.update(signed_at=run.auction.accepted_at, credit_met_at=run.auction.accepted_at)
    programme.wait(days=175)


@pytest.mark.exhaustive
def test_four_utilities_settle_with_eight_suppliers_from_two_files(travelling_programme, visit):
    programme, tenant = travelling_programme, travelling_programme.tenant
    bought(programme)
    loads = {f"{utility} {name} MW": 100 * (n + 1) for n, (utility, name) in enumerate(LOADS)}
    prices = {f"{utility} LMP": 30 + n for n, utility in enumerate(UTILITIES)}
    page = visit(programme.utility, "/")
    count = "addEventListener('click', () => { localStorage.clicks = +(localStorage.clicks ?? 0) + 1 }, true)"
    page.add_init_script(count)
    page.evaluate(count)

    follow(page, "Invoices")
    follow(page, "November 2027")
    with page.expect_file_chooser() as choosing:
        page.locator("[name=files]").click()
    choosing.value.set_files(
        [wide_file("load.csv", tenant.zone, loads), wide_file("lmp.csv", tenant.zone, prices)]
    )
    press(page, "Upload the files")
    press(page, "Accept selected series")
    see(page, "32 drafts")
    press(page, "Review and issue selected invoices")
    press(page, "Issue the invoices")
    see(page, "The invoices have been issued")

    assert 0 < int(page.evaluate("localStorage.clicks")) <= MOST_CLICKS
    totals = {(str(each.payer), str(each.company)): each.total for each in tenant.invoices.all()}
    assert len(totals) == tenant.invoices.count() == 32
    for n, utility in enumerate(UTILITIES):
        residential, commercial, industrial = (Decimal("72.1") * 100 * (3 * n + k) for k in (1, 2, 3))
        # 90% at $60 and 10% at the LMP + $20; for industrial load, $60 and the LMP + $5.
        expected = (residential + commercial) * (54 + Decimal(50 + n) / 10) + industrial * (95 + n)
        assert {totals[utility, f"Supplier {key}"] for key in SUPPLIERS} == {expected}
