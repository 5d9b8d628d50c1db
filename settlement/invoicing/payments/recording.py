"""Recording payments, whole or partial."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from formats.values.text import listed, money
from settlement.invoicing.payments.balances import balance_of, with_balances
from settlement.invoicing.warnings import payment_warnings
from settlement.models import Invoice, Payment
from tenants.actors import Actor
from tenants.changes import Change, changing_tenant
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.models import Role
from tenants.safeguards.warnings import warn


def record_payments(
    actor: Actor, references: Mapping[Invoice, str], *, paid_on: date, amount: Decimal | None = None
) -> Decimal:
    """Record a payment on each invoice, or on none if any is refused. Returns the total paid to suppliers.

    With no `amount`, each payment is what is left of the invoice's undisputed part.
    """
    require_duty(actor, Role.SETTLEMENT, *(invoice.payer for invoice in references))
    with changing_tenant(actor) as change:
        refuse_future(change, paid_on)
        fresh = with_balances(actor.tenant.invoices.all()).in_bulk([each.pk for each in references])
        balances = {invoice: balance_of(fresh[invoice.pk], change.today) for invoice in references}
        if paid := [invoice.number for invoice, balance in balances.items() if balance.is_paid]:
            raise Refused(f"{listed(paid)} {'are' if paid[1:] else 'is'} already marked as paid.")
        for invoice, balance in balances.items():
            if amount is not None:
                check_amount(invoice, amount, balance.unpaid)
            elif not balance.awaits_payment:
                raise Refused(f"All that is unpaid on invoice {invoice.number} is in dispute.")
        warn(change, [warning for invoice in references for warning in payment_warnings(invoice, paid_on)])
        total = Decimal(0)
        for invoice, reference in references.items():
            balance = balances[invoice]
            payment = add_payment(invoice, balance.payable if amount is None else amount, paid_on, reference)
            change.log(
                "invoice.paid" if abs(payment.amount) == balance.unpaid else "invoice.partly_paid",
                number=invoice.number,
                paid_on=paid_on,
                reference=reference,
                amount=abs(payment.amount),
            )
            total += payment.amount
    return total


def refuse_future(change: Change, paid_on: date) -> None:
    if paid_on > change.today:
        raise Refused("The payment date cannot be in the future.", field="paid_on")


def check_amount(invoice: Invoice, amount: Decimal, unpaid: Decimal) -> None:
    # An invoice that totals zero is closed by a payment of zero.
    if not 0 < amount <= unpaid and (amount or invoice.total):
        raise Refused(f"Enter an amount from $0.01 to the unpaid {money(unpaid)}.", field="amount")


def add_payment(invoice: Invoice, amount: Decimal, paid_on: date, reference: str) -> Payment:
    signed = amount.copy_sign(invoice.total)
    payment = Payment.insert(invoice_id=invoice.pk, amount=signed, paid_on=paid_on, reference=reference)
    mark_completion(invoice)
    return payment


def mark_completion(invoice: Invoice) -> None:
    """Derive `Payment.completes` from the payments that stand."""
    Payment.ever_under(invoice=invoice).update(completes=None)
    standing = list(Payment.under(invoice=invoice))
    if standing and sum(each.amount for each in standing) == invoice.total:
        standing[-1].own_row().update(completes=invoice)


def payments_of(invoice: Invoice) -> list[Payment]:
    """In the order recorded, with the void ones. A payment's number is its place in this list, from 1."""
    return list(Payment.ever_under(invoice=invoice).order_by("pk"))
