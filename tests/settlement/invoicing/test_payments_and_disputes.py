"""Partial payments, overdue invoices and disputed lines."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal

import pytest
from django.http import Http404
from django.utils import timezone

from settlement.invoicing import invoices
from settlement.invoicing.disputes import changes
from settlement.invoicing.month import SettlementMonth
from settlement.invoicing.payments.balances import balance_of, owed_on
from settlement.invoicing.payments.corrections import correct_payment
from settlement.invoicing.payments.payable import payable_sheet
from settlement.invoicing.payments.recording import payments_of
from tenants.errors import Refused
from tests.reading import words
from tests.supply import NOVEMBER, accept, accept_hours, closed, complete, issue

DUE, DECEMBER = date(2027, 12, 20), date(2027, 12, 1)


@pytest.fixture
def invoice(programme):
    run = closed(programme, A=6, B=4)
    accept(run)
    complete(run, "A")
    accept_hours(programme, "Commercial", 100)
    programme.tenant.utilities.update(payment_day=20)
    go_to(programme, date(2027, 12, 6))
    issued = issue(programme, "A")
    assert issued.due_on == DUE and issued.total > 100_000
    return issued


def go_to(programme, day):
    programme.wait(datetime.combine(day, time(11), programme.tenant.zone), serving=False)


def pay(programme, invoice, amount=None):
    amount = None if amount is None else Decimal(amount)
    invoices.mark_paid(
        programme.utility, invoice, paid_on=timezone.localdate(), reference="Wire", amount=amount
    )


def read(programme, actor, *route):
    return words(programme.client(actor).get(programme.tenant.url(*route)))


def payable_row(programme):
    sheet = payable_sheet(programme.tenant, NOVEMBER)
    return dict(zip(sheet.header, sheet.rows[0], strict=True))


def test_payments_add_up_and_a_corrected_one_is_kept_as_void(programme, invoice):
    pay(programme, invoice, 1000)
    go_to(programme, date(2027, 12, 8))
    for wrong in (invoice.total, 0, -5):
        with pytest.raises(Refused, match="Enter an amount from"):
            pay(programme, invoice, wrong)
    assert not hasattr(invoice.own_row().get(), "payment")
    pay(programme, invoice)
    assert invoice.own_row().get().payment.amount == invoice.total - 1000

    def owed():
        return [
            owed_on(programme.tenant, date(2027, 12, n)).get((invoice.company_id, None)) for n in (5, 7, 8)
        ]

    assert owed() == [None, invoice.total - 1000, 0]
    first = payments_of(invoice)[0]
    correct_payment(
        programme.utility, invoice, payment=first, paid_on=first.paid_on, amount=Decimal(100), reason="Typo"
    )
    assert owed() == [None, invoice.total - 100, 900]
    assert [bool(each.withdrawn_at) for each in payments_of(invoice)] == [True, False, False]
    page = read(programme, programme.supplier("A"), "invoice", invoice.pk)
    assert "Partly paid" in page and "Void since" in page
    assert "$900.00" in read(programme, programme.regulator, "invoices")
    assert payable_row(programme)["Still to pay"] == 900


def test_an_overdue_invoice_says_so_to_both_sides(programme, invoice):
    pay(programme, invoice, invoice.total - 5000)
    go_to(programme, DUE)
    assert balance_of(invoice).status == "partly-paid"
    go_to(programme, DUE + timedelta(34))
    for actor in (programme.supplier("A"), programme.utility):
        for route in (["home"], ["invoice", invoice.pk]):
            assert "34 days overdue: $5,000.00" in read(programme, actor, *route)
        assert "Overdue 34 days late" in read(programme, actor, "invoices")
    answer = programme.api(programme.supplier("A")).get(f"/api/v1/invoices/{invoice.pk}/").json()
    assert answer["paid_on"] is None and len(answer["payments"]) == 1
    assert [answer["balance"][key] for key in ("status", "overdue", "days_overdue")] == [
        "overdue",
        "5000.00",
        34,
    ]
    assert [payable_row(programme)[key] for key in ("Status", "Overdue")] == ["Overdue", 5000]
    for actor in (programme.supplier("B"), programme.regulator):
        assert all(invoice.number not in read(programme, actor, page) for page in ("home", "invoices"))


def test_the_undisputed_part_is_paid_and_the_outcome_links_to_its_adjustment(programme, invoice):
    supplier, utility, line = programme.supplier("A"), programme.utility, invoice.statement.lines[0]
    terms = {"line_index": 0, "reason": "Too many hours", "claimed": line.amount - 4000}
    with pytest.raises(Http404):
        changes.raise_dispute(programme.supplier("B"), invoice, **terms)
    dispute = changes.raise_dispute(supplier, invoice, **terms)
    with pytest.raises(Refused, match="already has an open dispute"):
        changes.raise_dispute(supplier, invoice, **terms)
    assert "disputes $4,000.00" in read(programme, utility, "home")
    assert payable_row(programme)["Still to pay"] == invoice.total - 4000
    pay(programme, invoice)
    with pytest.raises(Refused, match="is in dispute"):
        pay(programme, invoice)
    go_to(programme, date(2028, 1, 5))
    assert (balance_of(invoice).status, balance_of(invoice).unpaid) == ("disputed", 4000)

    changes.decide_dispute(utility, dispute, answer="Partly right", amount=Decimal(-300))
    with pytest.raises(Refused, match="outcome of a dispute"):
        invoices.remove_adjustment(utility, dispute.adjustment)
    changes.reopen_dispute(utility, dispute, reason="A zero is missing")
    changes.decide_dispute(utility, dispute, answer="Partly right", amount=Decimal(-3000))
    # What was set aside falls due on the next payment day.
    assert [balance_of(invoice, date(2028, 1, n)).overdue for n in (20, 21)] == [0, 4000]
    draft = SettlementMonth(programme.tenant, DECEMBER).draft(supplier.company)
    later = invoices.issue(utility, supplier.company, DECEMBER, digest=draft.digest)
    assert later.total == -3000
    assert f"on invoice {later.number}" in read(programme, supplier, "invoice", invoice.pk)
    assert f"dispute of invoice {invoice.number}" in read(programme, supplier, "invoice", later.pk)
    with pytest.raises(Refused, match="already on an issued invoice"):
        changes.reopen_dispute(utility, dispute, reason="Too late")
    pay(programme, later, 1000)
    assert owed_on(programme.tenant, timezone.localdate()) == {(supplier.company.pk, None): 4000 - 2000}


def test_a_claim_for_more_holds_nothing_up(programme, invoice):
    supplier, claimed = programme.supplier("A"), invoice.statement.lines[0].amount + 4000
    dispute = changes.raise_dispute(supplier, invoice, line_index=0, reason="Too few hours", claimed=claimed)
    assert balance_of(invoice).payable == invoice.total
    changes.withdraw_dispute(supplier, dispute)
    with pytest.raises(Refused, match="already been withdrawn"):
        changes.decide_dispute(programme.utility, dispute, answer="No")
    changes.raise_dispute(supplier, invoice, line_index=0, reason="Not our load")
    assert balance_of(invoice).disputed == invoice.statement.lines[0].amount
