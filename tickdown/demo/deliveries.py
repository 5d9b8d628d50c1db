"""An auction from months ago, carried on through signing to its invoices."""

import math
from datetime import date, datetime, time, timedelta

import time_machine
from django.core.files.base import ContentFile

from formats.dates import month_start
from formats.hours.terms import hours_of
from settlement import agreements, decision, ledger
from settlement.invoicing import imports, invoices
from settlement.invoicing.month import SettlementMonth
from settlement.models import Invoice
from tenants import uploads
from tenants.business_days import BusinessDays
from tickdown.demo import applicants, cast, market
from tickdown.demo.story import SHAPE, Story

# Each utility and class, with its average MW.
LOADS = {
    market.load_of(code): (utility, delivery.customer_class, 0.55 * size * float(delivery.tranche_mw))
    for code, utility, _, size, _ in SHAPE.products
    for delivery in [market.DELIVERIES[code]]
}


def in_delivery(traveller: time_machine.Traveller, today: date) -> None:
    tenant, utility = cast.actor("manager").tenant, cast.actor("utility")
    first_month = month_start(today, -3)
    on = BusinessDays.of(tenant).add(first_month, -45)
    story = Story(traveller, on, first_month, reserve_last=True)
    story.play(datetime.combine(on, time(10), tenant.zone))
    story.go_to(on + timedelta(days=1), 11)
    decision.record_order(story.manager, story.auction, order="Docket EX-100", rejected=[])
    for agreement in story.auction.agreements.all():
        supplier = cast.actor(cast.key_of(agreement.company.name))
        agreements.record_signature(supplier, agreement, applicants.sample_file(supplier, "Signed agreement"))
        agreements.record_credit(utility, agreement)
    story.go_to(on + timedelta(days=14), 11)
    decision.release(story.manager, story.auction, names=True)
    for instrument in story.auction.instruments.all()[1:]:
        ledger.give_back(story.manager, instrument)
    story.go_to(month_start(first_month, 2) + timedelta(days=9), 10)
    _accept_load(first_month, months=2)
    for invoice in _issue_all(first_month):
        invoices.mark_paid(utility, invoice, paid_on=invoice.issued_at.date(), reference="Wire")
    _issue_all(month_start(first_month, 1), leaving=1)


def made_up_load(month: date, months: int) -> bytes:
    """A daily wave for each utility, in PJM Data Miner's layout."""
    zone = cast.actor("manager").tenant.zone
    rows = ["datetime_beginning_utc,zone,mw"]
    for at in hours_of(month, zone, months):
        wave = 1 + 0.22 * math.sin((at.hour - 15) * math.pi / 12) - 0.08 * (at.weekday() > 4)
        rows += (f"{at:%Y-%m-%d %H:%M},{load},{mw * wave:.3f}" for load, (_, _, mw) in LOADS.items())
    return "\n".join(rows).encode()


def _accept_load(month: date, months: int) -> None:
    actor = cast.actor("utility")
    file = uploads.store(actor, ContentFile(made_up_load(month, months + 1), "made-up-load.csv"))
    for code, (utility, customer_class, _) in LOADS.items():
        job = imports.queue_import(
            actor,
            file,
            utility=utility,
            customer_class=customer_class,
            month=month,
            months=months,
            series=code,
        )
        imports.read_waiting()
        imports.accept(actor, job)


def _issue_all(month: date, leaving: int = 0) -> list[Invoice]:
    actor = cast.actor("utility")
    settling = SettlementMonth(actor.tenant, month)
    return [
        invoices.issue(actor, company, month, digest=settling.draft(company).digest)
        for company in settling.companies()[leaving:]
    ]
