"""Raising, deciding, withdrawing and reopening a dispute."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from typing import Any

from formats.values.dates import month_start
from formats.values.text import money
from settlement.invoicing.accounts import due_date
from settlement.invoicing.invoices import add_adjustment, remove_adjustment
from settlement.invoicing.payments.balances import balance_of
from settlement.models import Dispute, Invoice
from tenants.actors import Actor
from tenants.changes import Change, changing_tenant
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.models import SETTLEMENT_STAFF, Role, Upload
from tenants.notices.sending import notify, people_for, people_of
from tenants.safeguards.approvals import approvable
from tenants.safeguards.corrections import correct, show_first
from tenants.safeguards.intents import Amendment, Intent

_State = Dispute.State
# Withdrawing and raising a dispute again notifies the utility each time.
MAX_DISPUTES = 100


def raise_dispute(
    actor: Actor,
    invoice: Invoice,
    *,
    line_index: int,
    reason: str,
    claimed: Decimal | None = None,
    document: Upload | None = None,
) -> Dispute:
    """Dispute a line of the supplier's own invoice. `claimed` is what it should be; None disputes it all."""
    _require_supplier(actor, invoice)
    with changing_tenant(actor) as change:
        if not 0 <= line_index < len(invoice.statement.lines):
            raise Refused("The invoice has no such line.", field="line_index")
        if Dispute.under(invoice=invoice).count() >= MAX_DISPUTES:
            raise Refused(f"An invoice can have no more than {MAX_DISPUTES} disputes.")
        _refuse_second(invoice, line_index)
        dispute = Dispute(
            invoice=invoice,
            line_index=line_index,
            claimed=claimed,
            reason=reason,
            document=document,
            at=change.now,
            by=actor.own_person.name,
        )
        if not dispute.difference:
            raise Refused(
                f"The line is {money(dispute.line.amount)}. Enter the different amount that it should be.",
                field="claimed",
            )
        dispute.save()
        _log(change, "dispute.raised", dispute, amount=abs(dispute.difference), reason=reason)
        balance = balance_of(actor.tenant.invoices.get(pk=invoice.pk), change.today)
        body = (
            f"{invoice.company} disputes {money(abs(dispute.difference))} of invoice {invoice.number}, on "
            f"the line {dispute.line.title}. The undisputed amount still to pay is {money(balance.payable)}."
            f"\n\nReason: {reason}"
        )
        _tell_staff(change, invoice, "An invoice is disputed", body)
    return dispute


def withdraw_dispute(actor: Actor, dispute: Dispute) -> None:
    _require_supplier(actor, dispute.invoice)
    with _closing(actor, dispute, _State.WITHDRAWN) as change:
        invoice = dispute.invoice
        _log(change, "dispute.withdrawn", dispute)
        body = f"{invoice.company} has withdrawn its dispute of invoice {invoice.number}."
        _tell_staff(change, invoice, "A dispute has been withdrawn", body)


def decide_dispute(
    actor: Actor, dispute: Dispute, *, answer: str, amount: Decimal | None = None, month: date | None = None
) -> None:
    """With an `amount`, add that adjustment to the supplier's next invoice for `month`. Otherwise deny it."""
    invoice = dispute.invoice
    require_duty(actor, Role.SETTLEMENT, invoice.payer)
    with _closing(actor, dispute, _State.ADJUSTED if amount else _State.DENIED) as change:
        dispute.answer, outcome = answer, "The dispute is denied, and the line stands."
        if amount:
            month = month or next_month_to_invoice(invoice)
            if month <= invoice.month:
                raise Refused(f"Choose a month after {invoice.month:%B %Y}.", field="month")
            values = {
                "company": invoice.company,
                "payer": invoice.payer and (invoice.payer.merged_into or invoice.payer),
                "period": invoice.month,
                "customer_class": dispute.line.customer_class,
                "description": f"Dispute of invoice {invoice.number}: {dispute.line.title}"[:200],
                "amount": amount,
            }
            dispute.adjustment = add_adjustment(actor, month, values)
            outcome = (
                f"{money(abs(amount))} is {'added to' if amount > 0 else 'deducted from'} the supplier's "
                f"next invoice for {month:%B %Y}."
            )
        show_first(
            Intent(
                f"Decide the dispute of invoice {invoice.number}",
                follows=[
                    outcome,
                    *["The amount set aside becomes payable, since this invoice does not change."]
                    * _holds_money(dispute),
                ],
                told=[f"{invoice.company}, with your answer."],
                facts=[("Line", dispute.line.title), ("Answer", answer)],
            )
        )
        _log(
            change, "dispute.adjusted" if amount else "dispute.denied", dispute, amount=amount, reason=answer
        )
        body = f"Invoice {invoice.number}, {dispute.line.title}: {outcome}\n\n{answer}"
        link = actor.url("invoice", invoice.pk)
        notify(change, people_of(invoice.company), "Your dispute has been decided", body, link=link)


@approvable
def reopen_dispute(actor: Actor, dispute: Dispute, *, reason: str = "") -> None:
    """Take back a decision that was recorded in error, along with its adjustment."""
    invoice = dispute.invoice
    require_duty(actor, Role.SETTLEMENT, invoice.payer)
    with changing_tenant(actor) as change:
        dispute = dispute.own_row().get()
        if dispute.state not in (_State.ADJUSTED, _State.DENIED):
            raise Refused("This dispute has not been decided.")
        _refuse_second(invoice, dispute.line_index)
        adjustment = dispute.adjustment
        intent = Intent(
            "The decision on a dispute is withdrawn",
            [Amendment(f"Dispute of {dispute.line.title}", f"{dispute.state} ({dispute.answer})", "open")],
            [f"The adjustment of {money(adjustment.amount)} is removed."] if adjustment else [],
            [f"{invoice.company}, with the reason."],
            facts=[("Invoice", f"{invoice.number}, {invoice.company}, {invoice.month:%B %Y}")],
        )
        dispute.own_row().update(state=_State.OPEN, answer="", decided_at=None, due_on=None, adjustment=None)
        if adjustment:
            remove_adjustment(actor, adjustment)
        link, told = actor.url("invoice", invoice.pk), people_of(invoice.company)
        correct(change, invoice, intent, reason=reason, tell=told, link=link, roles=SETTLEMENT_STAFF)


def next_month_to_invoice(invoice: Invoice) -> date:
    issued = invoice.company.invoices.filter(payer=invoice.payer)
    return month_start(max(issued.values_list("month", flat=True)), 1)


@contextmanager
def _closing(actor: Actor, dispute: Dispute, state: Dispute.State) -> Iterator[Change]:
    with changing_tenant(actor) as change:
        dispute.refresh_from_db()
        if not dispute.is_open:
            raise Refused(f"This dispute has already been {dispute.state}.")
        yield change
        invoice = dispute.invoice
        dispute.state, dispute.decided_at = state, change.now
        dispute.due_on = due_date(actor.tenant, invoice.statement.terms, invoice.month, change.today)
        dispute.save()


def _holds_money(dispute: Dispute) -> bool:
    return bool(dispute.set_aside and balance_of(dispute.invoice).unpaid)


def _require_supplier(actor: Actor, invoice: Invoice) -> None:
    actor.require(*([Role.BIDDER] if actor.company == invoice.company else []))


def _refuse_second(invoice: Invoice, line_index: int) -> None:
    if Dispute.under(invoice=invoice).filter(line_index=line_index, state=_State.OPEN).exists():
        raise Refused("This line already has an open dispute.", field="line_index")


def _log(change: Change, action: str, dispute: Dispute, **data: Any) -> None:
    invoice = dispute.invoice
    change.log(action, company=invoice.company.name, number=invoice.number, line=dispute.line.title, **data)


def _tell_staff(change: Change, invoice: Invoice, subject: str, body: str) -> None:
    staff = people_for(change.actor.tenant, SETTLEMENT_STAFF, invoice.payer)
    notify(change, staff, subject, body, link=change.actor.url("invoice", invoice.pk))
