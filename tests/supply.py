"""A closed auction, and the moves that tests make after it."""

from datetime import date
from zoneinfo import ZoneInfo

from django.core.files.base import ContentFile

from formats.hours.terms import hours_of
from settlement.agreements import lifecycle
from settlement.commission import decision
from settlement.invoicing import invoices
from settlement.invoicing.hourly import imports
from settlement.invoicing.month import SettlementMonth
from tenants.files import uploads
from tests.programme import product_values
from tests.replay import replayed
from tickdown.demo.applicants import sample_file

NOVEMBER = date(2027, 11, 1)


@replayed
def closed(programme, preset="firstenergy-ohio", *, product=None, **tranches):
    """Ten tranches at $60, closed in round 1 with each bidder's bid."""
    values = product_values("P1", 10, "60.00") | (product or {})
    run = programme.auction([values], {key: max(1, n) for key, n in tranches.items()}, preset=preset)
    run.play(**{key: {values["code"]: n} for key, n in tranches.items()})
    assert run.auction.is_closed
    return run


def accept(run):
    _record_order(run)
    run.auction.refresh_from_db()


@replayed
def _record_order(run):
    decision.record_order(run.programme.manager, run.auction, order="Order 1", rejected=[])


@replayed
def complete(run, key):
    supplier = run.programme.supplier(key)
    copy = sample_file(supplier, f"Signed by {key}")
    for agreement in run.auction.agreements.filter(company=supplier.company):
        lifecycle.record_signature(supplier, agreement, copy)
        lifecycle.record_credit(run.programme.utility, agreement)
    return agreement


def hourly_file(value):
    rows = (f"{at:%F %T}Z,{value}" for at in hours_of(NOVEMBER, ZoneInfo("America/New_York")))
    return "\n".join(["Hour beginning,Value", *rows]).encode()


def queue_hours(programme, customer_class, content):
    file = uploads.store(programme.utility, ContentFile(content, "hours.csv"))
    return imports.queue_import(
        programme.utility, file, utility="Exampleton", customer_class=customer_class, month=NOVEMBER
    )


@replayed
def accept_hours(programme, customer_class, value):
    """The same load in every hour of November; or, with no class, the same price."""
    job = queue_hours(programme, customer_class, hourly_file(value))
    imports.read_waiting()
    imports.accept(programme.utility, job)
    return job


@replayed
def issue(programme, key):
    company = programme.supplier(key).company
    digest = SettlementMonth(programme.tenant, NOVEMBER).draft(company).digest
    return invoices.issue(programme.utility, company, NOVEMBER, digest=digest)
