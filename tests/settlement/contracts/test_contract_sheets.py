from datetime import date
from decimal import Decimal

import pytest

from settlement.contracts.lines import lines_of, values_of
from tests.contracts import answer, contract, imported, upload_contracts
from tests.reading import words

HEADER = "Procurement,Date,Utility,Class,Start,End,Supplier,Tranches,Total tranches,Price ($/MWh)"


def sheet(*rows, more=""):
    return "\n".join([HEADER + more, *rows])


def row(supplier="Supplier A", tranches=5, price="71.40", held="2026-01-20"):
    return f"January,{held},Exampleton,Commercial,Jun 2026,May 2028,{supplier},{tranches},21,{price}"


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_the_example_imports_as_it_is_and_so_does_the_download(programme, extension):
    client, tenant = programme.client(programme.manager), programme.tenant
    page = upload_contracts(client, tenant, client.get(tenant.url(f"example-contracts-{extension}")).content)
    assert "4 lines in 3 procurements will be imported." in words(page)
    assert not page.context["asking"].heard and not lines_of(tenant).exists()
    assert answer(client, tenant, page).status_code == 302
    assert sorted(bool(line.invoiced_from) for line in lines_of(tenant)) == [False, False, True, True]
    assert "January 2027 block purchase" in words(client.get(tenant.url("contracts")))

    again = upload_contracts(client, tenant, client.get(tenant.url(f"contracts-{extension}")).content)
    assert "Every row of this sheet has already been imported." in words(again)


def test_a_supplier_spelled_differently_is_asked_about_and_a_new_one_is_added(programme):
    client, tenant = programme.client(programme.utility), programme.tenant
    known = programme.supplier("A", "Acme Energy, LLC").company
    rows = (
        row("ACME Energy"),
        row("acme energy llc", price="72"),
        row("Borealis"),
        row("n/a"),
        "Total,,,,,,,20,,",
    )
    page = upload_contracts(client, tenant, sheet(*rows, "Source: the 2026 filing"))
    assert "Did you mean Acme Energy, LLC?" in words(page) and len(page.context["form"].errors) == 1

    page = answer(client, tenant, page, **{"ACME": "=Acme Energy, LLC"})
    assert "invite their people later: Borealis" in words(page)
    assert answer(client, tenant, page).status_code == 302
    assert sorted(company.name for company in tenant.suppliers()) == ["Acme Energy, LLC", "Borealis"]
    line = known.contract_lines.get(price=Decimal("71.40"))
    assert (line.first_day, line.last_day, line.product.target) == (date(2026, 6, 1), date(2028, 5, 31), 20)
    assert not values_of(lines_of(tenant).get(company=None))["is_invoiced"]
    assert not known.memberships.get().person.notices.exists()


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (sheet(row(), row(price="soon")), "Row 3, Price: 'soon' is not a number."),
        (sheet(row(price="")), "Row 2, Price: A contract that is invoiced here needs a price."),
        (sheet(row(held="2031-01-20")), "Row 2, Date: Jan 20, 2031 is in the future."),
        (sheet(row(held="01/02/2026")), "Jan 2, 2026 or Feb 1, 2026"),
        (sheet(row(tranches=15), row("Borealis", 15)), "add up to 30 tranches, but the class has 21"),
        (
            sheet(row("") + ",Yes", more=",Invoiced"),
            "Row 2, Supplier: A contract that is invoiced here needs",
        ),
        (sheet(row() + ",Maybe", more=",Invoiced"), "Row 2, Invoiced here: 'Maybe' is neither Yes nor No."),
        (sheet(row() + ",110", more=",Capacity proxy"), "Row 2, Capacity proxies:"),
        (sheet(row(price="7.14")), "has a price of $7.14"),
        (sheet(row(), row()), "already has a line that may be for the same tranches"),
    ],
)
def test_a_fault_is_named_and_nothing_is_stored(programme, content, said):
    page = upload_contracts(programme.client(programme.manager), programme.tenant, content)
    assert said in words(page)
    assert not programme.tenant.auctions.exists() and not programme.tenant.utilities.exists()


def test_a_longer_sheet_adds_only_its_new_rows_and_warns_of_too_much_supply(programme):
    imported(programme, contract(tranches=60))
    client, tenant = programme.client(programme.manager), programme.tenant
    content = client.get(tenant.url("contracts-csv")).content.decode().rstrip()
    content += "\nBlock,2026-02-02,Exampleton,Commercial,2026-06-01,2027-05-31,,50,100,,,,,No"
    said = words(upload_contracts(client, tenant, content))
    assert "1 line in 1 procurement will be imported." in said and "1 row will be skipped" in said
    assert "110%" in said
