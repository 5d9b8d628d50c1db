"""Correcting the record of a payment. The invoice itself never changes."""

from datetime import date
from decimal import Decimal

from formats.values.text import money
from settlement.invoicing.payments.recording import add_payment, check_amount, mark_completion, refuse_future
from settlement.invoicing.warnings import payment_warnings
from settlement.models import Invoice, Payment
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.models import SETTLEMENT_STAFF, Role
from tenants.notices.sending import people_of
from tenants.safeguards.approvals import approvable
from tenants.safeguards.corrections import correct
from tenants.safeguards.intents import Intent, differences
from tenants.safeguards.warnings import warn


@approvable
def correct_payment(
    actor: Actor,
    invoice: Invoice,
    *,
    paid_on: date | None,
    reference: str = "",
    reason: str = "",
    amount: Decimal | None = None,
    payment: Payment | None = None,
) -> None:
    """Void a payment, by default the last one recorded, and record the right one unless `paid_on` is None.

    With no `amount`, the amount stands.
    """
    require_duty(actor, Role.SETTLEMENT, invoice.payer)
    with changing_tenant(actor) as change:
        standing = list(Payment.of(actor.tenant).filter(invoice=invoice).order_by("pk"))
        if not (chosen := [each for each in standing if payment in (None, each)]):
            raise Refused(
                "This payment is already void." if payment else "No payment of this invoice is recorded."
            )
        payment = chosen[-1]
        was = abs(payment.amount)
        amount = was if amount is None or paid_on is None else amount
        unpaid = abs(invoice.total - sum(each.amount for each in standing if each != payment))
        if paid_on:
            refuse_future(change, paid_on)
            check_amount(invoice, amount, unpaid)
        if paid_on and paid_on != payment.paid_on:
            warn(change, payment_warnings(invoice, paid_on))
        left = f"{money(unpaid - amount if paid_on else unpaid)} of the invoice is shown as unpaid."
        intent = Intent(
            "The record of a payment is corrected",
            differences(
                [
                    ("Paid on", payment.paid_on, paid_on or "not paid"),
                    ("Amount", money(was), money(amount)),
                    ("Payment reference", payment.reference, paid_on and reference),
                ]
            ),
            [left] if not paid_on or amount != was else [],
            [f"{invoice.company}, with the reason."],
            facts=[("Invoice", f"{invoice.number}, {invoice.company}, {invoice.month:%B %Y}")],
        )
        link, told = actor.url("invoice", invoice.pk), people_of(invoice.company)
        correct(change, invoice, intent, reason=reason, tell=told, link=link, roles=SETTLEMENT_STAFF)
        payment.withdraw(change.now)
        if paid_on:
            add_payment(invoice, amount, paid_on, reference)
        else:
            mark_completion(invoice)
