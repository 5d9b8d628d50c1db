"""Auctions from months ago, carried on through signing to their invoices."""

import math
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from random import Random

import time_machine
from django.core.files.base import ContentFile

from auctions.products.capacity import DeliveryYear
from formats.hours.terms import hours_of
from formats.values.dates import month_start
from settlement.agreements import lifecycle
from settlement.commission import decision
from settlement.invoicing import invoices
from settlement.invoicing.capacity.entering import set_final_prices, set_obligations
from settlement.invoicing.capacity.sheets import days_of
from settlement.invoicing.hourly import imports
from settlement.invoicing.month import SettlementMonth
from settlement.invoicing.payments.payees import set_payee
from settlement.models import Agreement, Invoice
from tenants.files import uploads
from tenants.program.business_days import BusinessDays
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
    _enter_bank_details()
    _enter_capacity(first_month)
    # Some are left for the visitor to issue, and some to mark as paid.
    issued, utility = _issue_all(first_month, leaving=market.UTILITIES["WEST"]), cast.actor("utility")
    story.go_to(month_start(first_month, 1) + timedelta(days=19), 10)
    paid = [invoice for invoice in issued if str(invoice.payer) != market.UTILITIES["SOUTH"]]
    paid_on = issued[0].issued_at.date() + timedelta(days=8)
    invoices.mark_paid_together(utility, dict.fromkeys(paid, "Wire"), paid_on=paid_on)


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
        lifecycle.record_credit(utility, agreement)
    story.go_to(on + timedelta(days=14), 11)
    decision.release(story.manager, story.auction, names=True)
    return story


def sign(agreement: Agreement) -> None:
    supplier = cast.actor(cast.key_of(agreement.company.name))
    positions = list(agreement.positions.select_related("product"))
    copy = documents.signed_agreement(
        agreement.company.name, supplier.own_person.name, agreement.auction, positions
    )
    lifecycle.record_signature(supplier, agreement, uploads.store(supplier, copy))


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


def _enter_bank_details() -> None:
    winners = cast.actor("utility").tenant.companies.filter(agreements__isnull=False).distinct()
    for number, company in enumerate(winners, start=1):
        details = {
            "address": f"{number} Imaginary Plaza\nSampleville, EX 00100",
            "bank": "First Fictional Bank",
            "bank_address": "Sampleville, EX 00100",
            # It has the right check digit, and belongs to no bank's range.
            "routing_number": "999999992",
            "account_number": f"00001234{number:04}",
        }
        set_payee(cast.actor(cast.key_of(company.name)), company, details)


def _enter_capacity(first_month: date) -> None:
    """One utility's final price is known. The visitor can enter another's, and see the month caught up."""
    actor, months = cast.actor("utility"), (first_month, month_start(first_month, 1))
    figures = {
        (utility, customer_class, month): [Decimal(f"{1.08 * peak_mw:.1f}")] * len(days_of(month))
        for utility, customer_class, peak_mw in LOADS.values()
        for month in months
        if customer_class == "Residential"
    }
    set_obligations(actor, figures)
    zone = market.UTILITIES["EAST"]
    final = Decimal(market.FINAL_CAPACITY_PRICE)
    set_final_prices(actor, {(zone, DeliveryYear.of(month).starts): final for month in months})


def _issue_all(month: date, leaving: str) -> list[Invoice]:
    actor = cast.actor("utility")
    settling = SettlementMonth(actor.tenant, month)
    accounts = (account for account in settling.accounts if account.payer_name != leaving)
    return invoices.issue_together(actor, month, {each: settling.statement(each).digest for each in accounts})
