"""Auctions from months ago, carried on through signing to their invoices."""

import math
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from random import Random

import time_machine
from django.core.files.base import ContentFile

from formats.dates import month_start
from formats.hours.terms import hours_of
from settlement import agreements, decision
from settlement.invoicing import imports, invoices
from settlement.invoicing.month import SettlementMonth
from settlement.models import Agreement, Invoice
from tenants import uploads
from tenants.business_days import BusinessDays
from tickdown.demo import cast, documents, market
from tickdown.demo.story import SHAPE, Story

# Each utility and class, with its peak MW.
LOADS = {
    market.load_of(code): (utility, delivery.customer_class, size * float(delivery.tranche_mw))
    for code, utility, _, size, _ in SHAPE.products
    for delivery in [market.DELIVERIES[code]]
}
# The hour of the daily peak, the size of the daily swing, and the fall at weekends.
_SHAPES = {"Residential": (18, 0.3, -0.03), "Commercial": (13, 0.24, 0.18), "Industrial": (11, 0.07, 0.12)}


def in_delivery(traveller: time_machine.Traveller, today: date) -> None:
    first_month = month_start(today, market.THIS_YEAR)
    _bought(traveller, first_month, first=True)
    story = _bought(traveller, first_month, first=False)
    story.go_to(month_start(first_month, 1) + timedelta(days=9), 10)
    _accept_load(first_month, months=1)
    # Some are left for the visitor to issue, and some to mark as paid.
    issued, utility = _issue_all(first_month, leaving=4), cast.actor("utility")
    story.go_to(month_start(first_month, 1) + timedelta(days=19), 10)
    for invoice in issued[2:]:
        invoices.mark_paid(
            utility, invoice, paid_on=invoice.issued_at.date() + timedelta(days=8), reference="Wire"
        )


def _bought(traveller: time_machine.Traveller, first_month: date, *, first: bool) -> Story:
    tenant, utility = cast.actor("manager").tenant, cast.actor("utility")
    ordinal, days_ahead, docket = (
        ("First", 150, "Docket EX-100") if first else ("Second", 45, "Docket EX-117")
    )
    on = BusinessDays.of(tenant).add(first_month, -days_ahead)
    story = Story(traveller, on, first_month, reserve_last=not first, ordinal=ordinal, qualifying=False)
    story.play(datetime.combine(on, time(10), tenant.zone))
    story.go_to(on + timedelta(days=1), 11)
    order = uploads.store(story.manager, documents.order(story.auction, docket, on + timedelta(days=1)))
    decision.record_order(story.manager, story.auction, order=docket, rejected=[], document=order)
    for agreement in story.auction.agreements.select_related("company"):
        sign(agreement)
        agreements.record_credit(utility, agreement)
    story.go_to(on + timedelta(days=14), 11)
    decision.release(story.manager, story.auction, names=True)
    return story


def sign(agreement: Agreement) -> None:
    supplier = cast.actor(cast.key_of(agreement.company.name))
    positions = list(agreement.positions.select_related("product"))
    copy = documents.signed_agreement(
        agreement.company.name, supplier.own_person.name, agreement.auction, positions
    )
    agreements.record_signature(supplier, agreement, uploads.store(supplier, copy))


def made_up_load(month: date, months: int, loads: Iterable[str] = LOADS) -> bytes:
    """A column for each utility and class: a daily wave, weekends, and some weather."""
    zone = cast.actor("manager").tenant.zone
    hours = hours_of(month, zone, months)
    local = [at.astimezone(zone) for at in hours]
    weather = {on: Random(str(on)).uniform(0.9, 1.1) for on in {at.date() for at in local}}
    columns = [["datetime_beginning_utc", *(at.isoformat(" ")[:16] for at in hours)]]
    for load in loads:
        _, customer_class, peak_mw = LOADS[load]
        peak_hour, swing, weekend = _SHAPES[customer_class]
        wave = [1 + swing * math.cos((hour - peak_hour) * math.pi / 12) for hour in range(24)]
        shares = ((wave[at.hour] - weekend * (at.weekday() > 4)) * weather[at.date()] for at in local)
        columns.append([f"{load} MW", *(f"{0.55 * peak_mw * share:.3f}" for share in shares)])
    return "\n".join(map(",".join, zip(*columns, strict=True))).encode()


def _accept_load(month: date, months: int) -> None:
    actor = cast.actor("utility")
    for load, (utility, customer_class, _) in LOADS.items():
        file = uploads.store(
            actor, ContentFile(made_up_load(month, months, [load]), f"{load} metered load.csv")
        )
        job = imports.queue_import(
            actor, file, utility=utility, customer_class=customer_class, month=month, months=months
        )
        imports.read_waiting()
        imports.accept(actor, job)


def _issue_all(month: date, leaving: int) -> list[Invoice]:
    actor = cast.actor("utility")
    settling = SettlementMonth(actor.tenant, month)
    return [
        invoices.issue(actor, company, month, digest=settling.draft(company).digest)
        for company in settling.companies()[leaving:]
    ]
