"""Which months have invoices still to issue."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date

from django.db.models import Max

from formats.dates import month_start
from settlement.invoicing.month import SettlementMonth
from settlement.models import Adjustment, HourlyMonth, Invoice, Opening
from settlement.plan import months_of, positions_in_force
from tenants.errors import Refused
from tenants.models import Tenant


def months_to_settle(tenant: Tenant, today: date) -> set[date]:
    """Those that have ended, and have a primary or a secondary invoice to issue."""
    adjusted = Adjustment.of(tenant).filter(invoice=None).values_list("month", flat=True)
    months = {*_uninvoiced(tenant), *adjusted, *_corrected(tenant)}
    return {month for month in months if month_start(month, 1) <= today}


def _uninvoiced(tenant: Tenant) -> set[date]:
    """Those in which some signed supplier delivers and has no invoice."""
    invoiced = set(tenant.invoices.values_list("month", "company"))
    return {
        month
        for position in positions_in_force(tenant)
        if position.agreement.signed_at
        for month in months_of([position.product])
        if month_start(position.first_day) <= month <= position.last_day
        and (month, position.agreement.company_id) not in invoiced
    }


def _corrected(tenant: Tenant) -> Iterator[date]:
    """A draft is slow to work out, so only where something has happened since the last invoice."""
    accepted = HourlyMonth.accepted(tenant).order_by()
    accepted_at = dict(accepted.values_list("month").annotate(Max("source__touched_at")))
    defaults = list(Opening.of(tenant).filter(failed__isnull=False).select_related("failed"))
    signed = list(
        positions_in_force(tenant).values_list("agreement__company", "agreement__signed_at", "first_day")
    )
    invoices = tenant.invoices.defer("content").select_related("company").order_by("ordinal")
    for invoice in {(each.month, each.company_id): each for each in invoices}.values():
        has_defaulted = any(
            opening.failed
            and opening.failed.company_id == invoice.company_id
            and opening.opened_at >= invoice.issued_at
            and opening.first_day < month_start(invoice.month, 1)
            for opening in defaults
        )
        has_changed = has_defaulted or any(
            company == invoice.company_id
            and at
            and at > invoice.issued_at
            and first_day < month_start(invoice.month, 1)
            for company, at, first_day in signed
        )
        has_new_hours = invoice.month in accepted_at and accepted_at[invoice.month] >= invoice.issued_at
        if (has_changed or has_new_hours) and _has_draft(tenant, invoice, hours_only=not has_changed):
            yield invoice.month


def _has_draft(tenant: Tenant, invoice: Invoice, *, hours_only: bool) -> bool:
    settling = SettlementMonth(tenant, invoice.month)
    in_use = {data.pk for data in settling.data.values()}
    if hours_only and all(source.id in in_use for source in invoice.statement.sources):
        return False
    with suppress(Refused):
        return bool(settling.draft(invoice.company).lines)
    return False
