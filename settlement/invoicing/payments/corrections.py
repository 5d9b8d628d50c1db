"""Correcting the record of a payment. The invoice itself never changes."""

from datetime import date

from formats.values.text import money
from settlement.invoicing.warnings import payment_warnings
from settlement.models import Invoice, Payment
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.errors import Refused
from tenants.models import BUYERS
from tenants.notices.sending import people_of
from tenants.safeguards.approvals import approvable
from tenants.safeguards.corrections import correct
from tenants.safeguards.intents import Intent, differences
from tenants.safeguards.warnings import warn


@approvable
def correct_payment(
    actor: Actor, invoice: Invoice, *, paid_on: date | None, reference: str = "", reason: str = ""
) -> None:
    """Correct a payment's date or reference. With no `paid_on`, mark the invoice as unpaid."""
    with changing_tenant(actor) as change:
        payment = Payment.of(actor.tenant).filter(invoice=invoice).first()
        if payment is None:
            raise Refused("No payment of this invoice is recorded.")
        if paid_on and paid_on > change.today:
            raise Refused("The payment date cannot be in the future.", field="paid_on")
        if paid_on and paid_on != payment.paid_on:
            warn(change, payment_warnings(invoice, paid_on))
        intent = Intent(
            "The record of a payment is corrected",
            differences(
                [
                    ("Paid on", payment.paid_on, paid_on or "not paid"),
                    ("Payment reference", payment.reference, paid_on and reference),
                ]
            ),
            [] if paid_on else [f"The invoice, for {money(invoice.total)}, is shown as unpaid again."],
            [f"{invoice.company}, with the reason."],
            facts=[("Invoice", f"{invoice.number}, {invoice.company}, {invoice.month:%B %Y}")],
        )
        link = actor.url("invoice", invoice.pk)
        correct(
            change, invoice, intent, reason=reason, tell=people_of(invoice.company), link=link, roles=BUYERS
        )
        if paid_on is None:
            payment.delete()
        else:
            payment.paid_on, payment.reference = paid_on, reference
            payment.save()
