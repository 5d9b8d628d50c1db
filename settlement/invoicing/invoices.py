"""Issuing and paying invoices, and prior-period adjustments."""

from datetime import date
from typing import Any

from django.db.models import QuerySet

from formats.dates import month_start
from settlement.invoicing.doubts import adjustment_doubts, invoice_doubts, payment_doubts
from settlement.invoicing.month import SettlementMonth
from settlement.models import Adjustment, Invoice, Payment
from settlement.plan import positions_in_force
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.errors import Refused
from tenants.models import BUYERS, Company
from tenants.notices import notify, people_of
from tenants.slips.warnings import warn


def invoices_for(actor: Actor) -> QuerySet[Invoice]:
    invoices = actor.tenant.invoices.select_related("company", "payment")
    if actor.company:
        return invoices.filter(company=actor.company)
    return invoices if actor.has(*BUYERS) else invoices.none()


def issue(actor: Actor, company: Company, month: date, *, digest: str) -> Invoice:
    """`digest` is that of the draft which the person saw; if the draft has changed, nothing is issued."""
    with changing_tenant(actor) as change:
        settling = SettlementMonth(actor.tenant, month)
        statement = settling.draft(company)
        if not statement.lines:
            raise Refused("There is nothing to invoice.")
        if statement.digest != digest:
            raise Refused("The draft has changed since you opened it. Check it again.")
        for position in (p for p in settling.positions if p.agreement.company_id == company.pk):
            if settling.over_bought(position.product):
                found = settling.reconciliations[position.product.load_key]
                raise Refused(f"Suppliers hold more than all of {found.title}. See the supply plan.")
        warn(change, invoice_doubts(company, statement, settling.positions))
        ordinal = company.invoices.count() + 1
        invoice = actor.tenant.invoices.create(
            company=company,
            month=month,
            ordinal=ordinal,
            number=f"{company.pk.hex[:8].upper()}-{ordinal:04}",
            issued_at=change.now,
            total=statement.total,
            content=statement.model_dump(mode="json"),
        )
        company.adjustments.filter(month=month, invoice=None).update(invoice=invoice)
        change.log(
            "invoice.issued", company=company.name, number=invoice.number, total=invoice.total, sha256=digest
        )
        notify(
            change,
            people_of(company),
            f"Your invoice for {month:%B %Y}",
            f"Its number is {invoice.number}.",
            link=actor.url("invoice", invoice.pk),
        )
    return invoice


def mark_paid(actor: Actor, invoice: Invoice, *, paid_on: date, reference: str) -> None:
    with changing_tenant(actor) as change:
        if paid_on > change.today:
            raise Refused("That day is still to come.", field="paid_on")
        if not Payment.unscoped.get_or_create(
            invoice=invoice, defaults={"paid_on": paid_on, "reference": reference}
        )[1]:
            raise Refused("This invoice is already marked as paid.")
        warn(change, payment_doubts(invoice, paid_on))
        change.log("invoice.paid", number=invoice.number, paid_on=paid_on, reference=reference)


def add_adjustment(actor: Actor, month: date, values: dict[str, Any]) -> None:
    with changing_tenant(actor) as change:
        if values["period"] >= month:
            raise Refused(
                f"Choose a month before {month:%B %Y}. To correct this one, upload corrected data.",
                field="period",
            )
        company, period = values["company"], values["period"]
        served = positions_in_force(actor.tenant).filter(
            agreement__company=company, first_day__lt=month_start(period, 1), last_day__gte=period
        )
        if not served.exists() and not company.invoices.filter(month=period).exists():
            raise Refused(f"{company} supplied nothing in {period:%B %Y}.", field="period")
        warn(change, adjustment_doubts(company, month, period, values["amount"]))
        Adjustment.unscoped.create(month=month, **values)
        change.log("adjustment.added", month=month, **values | {"company": values["company"].name})


def remove_adjustment(actor: Actor, adjustment: Adjustment) -> None:
    with changing_tenant(actor) as change:
        if not Adjustment.unscoped.filter(pk=adjustment.pk, invoice=None).delete()[0]:
            raise Refused("It is on an issued invoice. Add another to reverse it.")
        change.log("adjustment.removed", company=adjustment.company.name, amount=adjustment.amount)
