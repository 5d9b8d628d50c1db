"""The inherited contracts in delivery: their load, their invoices, and the signing of new ones."""

from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from decimal import Decimal

import time_machine
from django.core.files.base import ContentFile

from auctions.products.capacity import DeliveryYear
from formats.hours.terms import hours_of
from formats.values.dates import month_start
from settlement.agreements import lifecycle
from settlement.invoicing import invoices
from settlement.invoicing.capacity.entering import set_final_prices, set_obligations
from settlement.invoicing.capacity.sheets import days_of
from settlement.invoicing.hourly import imports
from settlement.invoicing.month import SettlementMonth
from settlement.invoicing.payments.payees import set_payee
from settlement.models import Agreement, Invoice
from tenants.files import uploads
from tickdown.demo import cast, documents, market
from tickdown.demo.contracts import take_over
from tickdown.demo.load import adopt_forecast, hourly_shares, publish_data
from tickdown.demo.story import SHAPE

# Each utility and class, with its peak MW.
LOADS = {
    market.load_of(code): (utility, delivery.customer_class, size * float(delivery.tranche_mw))
    for code, utility, _, size, _ in SHAPE.products
    for delivery in [market.DELIVERIES[code]]
}


def in_delivery(traveller: time_machine.Traveller, today: date) -> None:
    first_month, utility = month_start(today, market.THIS_YEAR), cast.actor("utility")

    def go_to(day: date) -> None:
        traveller.move_to(datetime.combine(day, time(10), utility.tenant.zone))

    billing_day = month_start(first_month, 1) + timedelta(days=19)
    go_to(billing_day - timedelta(days=2))
    take_over(today, first_month)
    adopt_forecast(today)
    publish_data(first_month)
    go_to(billing_day - timedelta(days=1))
    _accept_load(first_month, months=1)
    _enter_bank_details()
    _enter_capacity(first_month)
    # One utility's are left for the visitor to issue and pay.
    issued = _issue_all(first_month, leaving=market.UTILITIES["WEST"])
    go_to(billing_day)
    invoices.mark_paid_together(utility, dict.fromkeys(issued, "Wire"), paid_on=billing_day)


def sign(agreement: Agreement) -> None:
    supplier = cast.actor(cast.key_of(agreement.company.name))
    positions = list(agreement.positions.select_related("product"))
    copy = documents.signed_agreement(
        agreement.company.name, supplier.own_person.name, agreement.auction, positions
    )
    lifecycle.record_signature(supplier, agreement, uploads.store(supplier, copy))


def made_up_load(month: date, months: int, loads: Iterable[str] = LOADS) -> bytes:
    """A column for each utility and class."""
    zone = cast.actor("manager").tenant.zone
    hours = hours_of(month, zone, months)
    columns = [["datetime_beginning_utc", *(at.isoformat(" ")[:16] for at in hours)]]
    for load in loads:
        _, customer_class, peak_mw = LOADS[load]
        shares = (s for n in range(months) for s in hourly_shares(customer_class, month_start(month, n)))
        columns.append([f"{load} MW", *(f"{peak_mw * share:.3f}" for share in shares)])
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
