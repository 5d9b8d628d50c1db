"""Credit, security, payments, the report, names and addresses."""

import re
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from qualification.security.deposits import record_instrument
from settlement.invoicing.invoices import mark_paid
from settlement.models import Payment, Review
from settlement.proof.export import bundle_of
from settlement.reports import files
from settlement.reports.full_report import CHECKLIST
from tenants.errors import Refused
from tenants.models import Mail, Role
from tenants.people import identities, memberships
from tests.checking import answers, go_on
from tests.programme import Programme
from tests.reading import words
from tests.supply import accept, accept_hours, closed, complete, issue


@pytest.fixture
def run(programme):
    run = closed(programme, A=6, B=4)
    accept(run)
    return run


def follow(programme, actor, page, route, *args, data=None):
    """From the page that shows the thing, through the check, and back to that page."""
    client, url = programme.client(actor), programme.tenant.url(route, *args)
    assert url in client.get(page).content.decode()
    assert go_on(client, url, data, reason="It was mistyped").status_code == 302
    return words(client.get(page))


def test_credit_terms_are_taken_back_until_delivery(programme, run):
    agreement = complete(run, "A")
    page = programme.tenant.url("agreement", agreement.pk)
    shown = follow(programme, programme.utility, page, "correct-credit", agreement.pk)
    assert "Awaiting credit review" in shown and "met, as recorded on Jun 14, 2027" in shown
    assert programme.supplier("A").person.notices.filter(body__contains="It was mistyped").exists()
    other = complete(run, "B")
    programme.wait(datetime(2027, 9, 1, 15, tzinfo=UTC))
    refused = programme.client(programme.utility).post(programme.tenant.url("correct-credit", other.pk))
    assert "has been delivering P1" in words(refused)


def test_security_is_corrected_but_not_below_what_was_drawn(programme, run):
    company = programme.supplier("A").company
    record_instrument(
        programme.manager, run.auction, company, {"kind": "cash", "amount": Decimal(60_000_000)}
    )
    instrument, ledger = company.instruments.get(), programme.tenant.url("ledger")
    data = {"kind": "cash", "amount": "$6,000,000"}
    shown = follow(programme, programme.manager, ledger, "correct-security", instrument.pk, data=data)
    assert "$60,000,000.00" in shown and company.instruments.get().amount == 6_000_000
    url = programme.tenant.url("correct-security", instrument.pk)
    assert programme.client(programme.utility).get(url).status_code == 404
    assert not programme.utility.person.notices.filter(subject__contains="security").exists()
    company.instruments.update(drawn=700_000)
    refused = programme.client(programme.manager).post(url, data | {"amount": "600000"})
    assert "$700,000.00 has been drawn" in words(refused)


def test_a_payment_is_corrected_and_then_taken_back(programme, run):
    complete(run, "A")
    accept_hours(programme, "Commercial", 1)
    invoice = issue(programme, "A")
    mark_paid(programme.utility, invoice, paid_on=date(2026, 6, 14), reference="W1")
    page, data = programme.tenant.url("invoice", invoice.pk), {"paid_on": "2027-06-14", "reference": "W1"}
    shown = follow(programme, programme.utility, page, "correct-payment", invoice.pk, 1, data=data)
    assert "Paid Jun 14, 2027" in shown and "Jun 14, 2026" in shown
    shown = follow(programme, programme.utility, page, "correct-payment", invoice.pk, 2)
    assert "Record payment" in shown and not Payment.unscoped.exists()


def test_an_amended_report_keeps_the_first_edition(programme, run, monkeypatch):
    monkeypatch.setattr("settlement.reports.files.to_pdf", lambda html, **_: html.encode())
    values = {"checklist": dict.fromkeys(CHECKLIST, True), "assessment": "First thoughts"}
    files.save_assessment(programme.manager, run.auction, values)
    files.transmit(programme.manager, run.auction)
    regulator = programme.client(programme.regulator)
    first = regulator.get(run.url("report.pdf")).getvalue()
    data = dict.fromkeys(CHECKLIST, "yes") | {
        "assessment": "Second thoughts",
        "author": "Ann Author",
        "recommendation": "accept",
        "utility_affiliates": "none",
    }
    follow(programme, programme.manager, run.url("report"), "amend-report", run.auction.pk, data=data)
    second = regulator.get(run.url("report.pdf")).getvalue().decode()
    assert "Second thoughts" in second and "report is version 2" in second and "It was mistyped" in second
    assert b"It was mistyped" not in regulator.get(run.url("report-public.pdf")).getvalue()
    assert regulator.get(run.url("earlier-report.pdf", 1)).getvalue() == first
    assert programme.regulator.person.notices.filter(subject__endswith="amended report").exists()
    assert Review.unscoped.get().assessment == "Second thoughts"


def test_a_new_legal_name_leaves_the_bundle_as_it_was(programme, run):
    company, before = programme.supplier("A").company, bundle_of(run.auction)
    page, manager = programme.tenant.url("people"), programme.manager
    shown = follow(programme, manager, page, "correct-company", company.pk, data={"name": "Acme LLC"})
    assert "Acme LLC" in shown and "Supplier A" in shown
    assert bundle_of(run.auction) == before
    with pytest.raises(Refused, match="already a company"):
        identities.rename_company(manager, company, name="supplier b")


def test_a_persons_address_changes_openly_and_only_within_one_programme(programme):
    bidder = programme.supplier("A")
    membership, theirs = bidder.person.memberships.get(), programme.client(bidder)
    data = {"name": "A Person", "email": "New@example.org"}
    follow(
        programme,
        programme.manager,
        programme.tenant.url("people"),
        "correct-person",
        membership.pk,
        data=data,
    )
    assert "/login/" in theirs.get(programme.tenant.url("team")).url
    assert "new@example.org" in Mail.objects.get(to="a@north.example").body
    assert [each.email for each in bidder.person.emailaddress_set.all()] == ["new@example.org"]
    with pytest.raises(Refused, match="cannot be assigned"):
        identities.correct_person(programme.manager, membership, name="A", email="desk@north.example")
    memberships.grant(Programme("south").system, bidder.person, Role.UTILITY)
    with pytest.raises(Refused, match="outside this program"):
        identities.correct_person(programme.manager, membership, name="A", email="mine@example.org")


def test_an_invitation_is_sent_again_or_corrected_and_the_old_link_dies(programme):
    memberships.invite(programme.manager, email="lost@example.org", name="Lee", role=Role.REGULATOR)
    invitation, page = programme.tenant.invitations.get(), programme.tenant.url("people")
    follow(programme, programme.manager, page, "resend-invitation", invitation.pk)
    data = {"name": "Lee", "email": "lee@example.org"}
    follow(programme, programme.manager, page, "correct-invitation", invitation.pk, data=data)
    mails = Mail.objects.order_by("pk")
    links = [re.search(r"/t/\S+", mail.body)[0] for mail in mails]
    assert [programme.client(None).get(link).status_code for link in links] == [404, 404, 200]
    assert mails.last().to == "lee@example.org"


def test_a_correction_that_has_changed_since_its_check_is_shown_again(programme):
    company, client = programme.supplier("A").company, programme.client(programme.manager)
    url, data = programme.tenant.url("correct-company", company.pk), {"name": "Acme LLC"}
    shown = client.post(url, data)
    identities.rename_company(programme.manager, company, name="Acme Inc.")
    assert "changed after you opened" in words(client.post(url, data | answers(shown)))
    assert programme.tenant.companies.get().name == "Acme Inc."
