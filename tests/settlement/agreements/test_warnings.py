"""Mistakes in security, hourly data, invoices and payments."""

from datetime import UTC, date, datetime
from decimal import Decimal

from qualification.security.deposits import record_instrument
from settlement.agreements import lifecycle
from settlement.collateral import holdings
from settlement.invoicing import invoices
from settlement.invoicing.hourly import imports
from tenants.safeguards.warnings import collecting
from tests.checking import answers, go_on
from tests.reading import words
from tests.supply import NOVEMBER, accept, accept_hours, closed, complete, hourly_file, issue, queue_hours


def heard(act, *args, **options):
    with collecting() as found:
        act(*args, **options)
    return [warning.code for warning in found]


def test_security_is_compared_with_what_is_needed(programme):
    run, company = programme.auction(start=False), programme.supplier("A").company

    def post(amount, **more):
        values = {"kind": "letter-of-credit" if more else "cash", "amount": Decimal(amount), **more}
        return heard(record_instrument, programme.manager, run.auction, company, values)

    assert post(600_000) == ["security-apart"]
    assert post(6_000_000) == []
    assert post(6_000_000) == ["security-twice"]
    assert post(6_000_000, issuer="Bank", expires_on=date(2026, 12, 31)) == ["expiry-unlikely"]
    url = run.url("bidder-security", run.bidder("B").pk)
    page = programme.client(programme.manager).post(url, {"kind": "cash", "amount": "60,000,000"})
    assert "is posting $60,000,000, but its eligibility of 12 tranches requires $6,000,000" in words(page)
    assert not programme.supplier("B").company.instruments.exists()


def delivered(programme):
    factors = {"summer_factor": Decimal("1.1"), "other_factor": Decimal("0.96"), "tranche_mw": Decimal(50)}
    run = closed(programme, product=factors, A=6, B=4)
    accept(run)
    agreement = complete(run, "A")
    programme.wait(datetime(2027, 12, 6, 15, tzinfo=UTC))
    return agreement


def test_hours_in_the_wrong_unit_wait_for_a_reason(programme):
    delivered(programme)
    job, client = (
        queue_hours(programme, "Commercial", hourly_file(2_500_000)),
        programme.client(programme.utility),
    )
    imports.read_waiting()
    url = programme.tenant.url("accept-import", job.pk)
    assert "tranches total 5,000 MW" in words(client.post(url))
    assert heard(accept_hours, programme, "Commercial", 2500) == []
    assert "compared with 2,500.000 in the data accepted earlier" in words(client.post(url))
    assert go_on(client, url).status_code == 302


def test_an_invoice_is_issued_only_as_it_was_checked(programme):
    company, client = delivered(programme).company, programme.client(programme.utility)
    accept_hours(programme, "Commercial", 2500)
    url = programme.tenant.url("draft", NOVEMBER, company.pk) + "?issue"
    shown = client.get(url)
    assert "a primary invoice of $6,229,440.00" in words(shown) and "Warning" not in words(shown)
    accept_hours(programme, "Commercial", 2600)
    assert (
        "changed after you opened" in words(client.post(url, answers(shown)))
        and not company.invoices.exists()
    )
    go_on(client, url)
    assert company.invoices.get().total == Decimal("6478617.60")


def test_sums_and_dates_after_delivery(programme):
    agreement, utility = delivered(programme), programme.utility
    accept_hours(programme, "Commercial", 2500)
    invoice = issue(programme, "A")
    assert heard(invoices.mark_paid, utility, invoice, paid_on=date(2026, 12, 6), reference="") == [
        "paid-early"
    ]

    def adjust(amount):
        values = {
            "company": agreement.company,
            "period": NOVEMBER,
            "customer_class": "Commercial",
            "description": "Meter",
        }
        return heard(
            invoices.add_adjustment, utility, date(2027, 12, 1), values | {"amount": Decimal(amount)}
        )

    assert [adjust(-1200), adjust(-1200), adjust(1_200_000)] == [
        [],
        ["adjustment-twice"],
        ["adjustment-large"],
    ]
    cash = {"kind": "cash", "amount": Decimal(30_000_000)}
    assert heard(holdings.record_delivery_security, utility, agreement, cash) == ["security-apart"]
    failed = heard(
        lifecycle.fail, utility, agreement, reason="Gone", costs=Decimal("1.5"), from_day=date(2027, 9, 1)
    )
    assert failed == ["default-day-unlikely", "costs-unlikely"]
