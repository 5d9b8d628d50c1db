"""Agreements and invoices for each utility, and where suppliers are paid."""

from datetime import date
from decimal import Decimal

import pytest

from auctions.utilities.renaming import merge_utilities
from settlement.agreements import lifecycle
from settlement.invoicing import invoices
from settlement.invoicing.accounts import due_date
from settlement.invoicing.lines import differences
from settlement.invoicing.payments.payable import payable_sheet
from settlement.invoicing.payments.payees import PayeeForm, payee_of, set_payee
from settlement.invoicing.pending import months_to_settle
from settlement.invoicing.statement import Line, Statement
from tenants.errors import Refused
from tenants.models import AuditEntry
from tenants.safeguards import proposals
from tests.checking import go_on
from tests.reading import text_in, words
from tests.settlement.utilities import BANK, all_hours, bought, drafts, hours, issue_all
from tests.supply import NOVEMBER


def test_each_utility_signs_and_pays_for_its_own(programme):
    run, a = bought(programme), programme.supplier("A")
    signed = sorted((str(each.utility), each.customer_class) for each in a.company.agreements.all())
    assert signed == [("East", ""), ("East", "Industrial"), ("West", "")]
    set_payee(a, a.company, BANK)
    all_hours(programme)
    east, west, _ = issue_all(programme)
    assert [str(each.payer) for each in (east, west)] == ["East", "West"]
    # The 19th is a Sunday.
    assert (east.due_on, west.due_on) == (date(2027, 12, 20), None)
    assert due_date(programme.tenant, east.statement.terms, NOVEMBER, date(2027, 12, 21)) == date(2028, 1, 19)
    api = programme.api(a)
    # 4% of 721,000 MWh, whether it is priced 90% and 10%, or twice in full.
    shown = api.get(f"/api/v1/invoices/{east.pk}/").json()
    assert shown["class_mwh"] == {"Commercial": "28840.000", "Industrial": "28840.000"}
    pdf = text_in(api.get(f"/api/v1/invoices/{east.pk}/invoice.pdf").content)
    for text in (
        "East Power Co.",
        "1 East Road",
        "1 Supply Street",
        "ABA 123456780",
        "000123459876",
        "57,680.000",
    ):
        assert text in pdf
    assert "West" not in pdf

    with_west = run.auction.agreements.get(company=a.company, utility__name="West")
    lifecycle.fail(programme.utility, with_west, reason="x", costs=Decimal(0), from_day=NOVEMBER)
    ((account, refund),) = drafts(programme).items()
    assert (str(account.payer), refund.total, refund.mwh) == ("West", -west.total, -28840)


def test_under_other_rules_the_utilities_pay_together(programme):
    bought(programme, "firstenergy-ohio")
    all_hours(programme)
    invoice, _ = issue_all(programme)
    assert (programme.supplier("A").company.agreements.get().utility, invoice.payer) == (None, None)
    assert (invoice.statement.terms.payer.name, len(invoice.statement.lines)) == (
        "East Power Co. and West",
        3,
    )


def test_secondary_lines_give_the_difference_in_mwh_however_the_first_was_stored():
    def line(mwh, amount):
        return Line(
            key="k", component="fixed", customer_class="C", title="", detail="", mwh=mwh, amount=amount
        )

    def issued(line):
        about = {"company": "A", "month": NOVEMBER, "settlement": "primary"}
        return Statement(**about, lines=[line], bases=[], sources=[], earlier=[])

    primary, corrected = issued(line("4862.045", "408995.23")), line("5014.510", "421820.58")
    (second,) = differences([corrected], [primary], ())
    assert (second.mwh, second.month_mwh) == (Decimal("152.465"), Decimal("5014.510"))
    # A secondary line of the first release has the whole month's MWh.
    for stored in (second, line("5014.510", "12825.35")):
        (third,) = differences([line("5000.000", "420600.00")], [primary, issued(stored)], ())
        assert (third.mwh, third.amount) == (Decimal("-14.510"), Decimal("-1220.58"))
    assert not {"terms", "held", "capacity"} & primary.model_dump().keys()


def test_a_fault_in_one_class_holds_up_only_that_class(programme):
    bought(programme)
    all_hours(programme, but=("East", "Industrial"))
    east, *others = issue_all(programme)
    assert ([name for name, *_ in east.statement.classes()], len(others)) == (["Commercial"], 2)
    assert east.statement.held == ["East, Industrial needs hourly load data."]
    assert months_to_settle(programme.tenant, date(2027, 12, 9)) >= {NOVEMBER} and not drafts(programme)
    hours(programme, "East", "Industrial", 1000)
    (rest,) = issue_all(programme)
    assert (rest.statement.settlement, rest.statement.mwh, rest.statement.held) == ("primary", 28840, None)
    assert NOVEMBER not in months_to_settle(programme.tenant, date(2027, 12, 9))


def test_an_adjustment_names_its_utility_and_a_merger_bills_nothing_twice(programme):
    bought(programme)
    all_hours(programme)
    issue_all(programme)
    east, west = programme.tenant.utilities.all()
    values = {"period": date(2027, 10, 1), "customer_class": "Commercial", "description": "x", "amount": 5}
    with pytest.raises(Refused, match="is paid by East and West"):
        invoices.add_adjustment(
            programme.utility, NOVEMBER, values | {"company": programme.supplier("A").company}
        )
    invoices.add_adjustment(
        programme.utility, NOVEMBER, values | {"company": programme.supplier("B").company}
    )
    merge_utilities(programme.manager, west, east, "One company")
    (adjusted,) = issue_all(programme)
    assert (adjusted.payer, adjusted.total) == (east, 5)


@pytest.mark.parametrize(
    ("mistake", "says"),
    [({"routing_number": "123456870"}, "check digit"), ({"routing_number": ""}, "or a SWIFT")],
)
def test_a_mistyped_routing_number_is_refused(mistake, says):
    assert says in PayeeForm(BANK | mistake).errors["routing_number"][0]
    assert PayeeForm(BANK | {"routing_number": "1234-5678 0"}).is_valid()


def test_a_suppliers_new_bank_account_waits_for_approval_and_reaches_accounts_payable(programme):
    bought(programme, "firstenergy-ohio")
    a, tenant = programme.supplier("A"), programme.tenant
    set_payee(a, a.company, BANK)
    all_hours(programme)
    invoice, _ = issue_all(programme)
    tenant.second_approval = True
    tenant.save()
    client, url = programme.client(a), tenant.url("edit-payee", a.company.pk)
    assert programme.client(programme.supplier("B")).post(url, BANK).status_code == 404
    assert go_on(client, url, BANK | {"account_number": "555559876", "why": "New account"}).status_code == 302
    assert "awaiting approval" in words(client.get(tenant.url("payee", a.company.pk)))
    assert payee_of(a.company).account_number == BANK["account_number"]

    (proposal,) = proposals.waiting_for(programme.utility)
    assert "555559876" in words(programme.client(programme.utility).get(tenant.url("proposal", proposal.pk)))
    proposals.approve(programme.utility, proposal)
    assert payable_sheet(tenant, NOVEMBER).rows[0][16:18] == [
        "555559876",
        "The bank details have changed since the invoice was issued.",
    ]
    page = words(client.get(tenant.url("invoice", invoice.pk)))
    assert BANK["account_number"] in page and "have changed since this invoice was issued" in page
    assert not AuditEntry.of(tenant).filter(body__contains="555559876").exists()
