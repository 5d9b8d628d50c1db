"""Money that needs attention: expiring collateral, and overdue or disputed invoices."""

from collections.abc import Iterator

from django.utils import timezone

from formats.values.text import count, money
from settlement.collateral.expiry import expiry_in_words, to_renew
from settlement.collateral.selectors import collateral_for
from settlement.invoicing.invoices import invoices_for
from settlement.invoicing.payments.balances import Balance, overdue_among
from settlement.models import Dispute, Invoice
from tenants.actors import Actor
from tenants.models import CREDIT_STAFF, SETTLEMENT_STAFF, SUPPLIERS
from tickdown.home.urgency import Task, earliest


def balance_tasks(actor: Actor) -> Iterator[Task]:
    if actor.has(*SUPPLIERS, *CREDIT_STAFF):
        yield from _collateral_tasks(actor)
    if not actor.has(*SUPPLIERS, *SETTLEMENT_STAFF):
        return
    late = overdue_among(invoices_for(actor), timezone.localdate())
    yield from _overdue_tasks(actor, late) if late else ()
    if actor.has(*SETTLEMENT_STAFF):
        yield from _dispute_tasks(actor)
        not_late = invoices_for(actor).filter(payment=None).exclude(pk__in=[each.pk for each, _ in late])
        if since := earliest(not_late, "issued_at"):
            text = f"{count(not_late.count(), 'invoice')} not yet paid."
            yield Task(text, "View invoices", actor.url("invoices"), since=since)


def _collateral_tasks(actor: Actor) -> Iterator[Task]:
    today = timezone.localdate()
    for each in to_renew(collateral_for(actor), today):
        assert each.expires_on
        whose, kind = "Your" if actor.company else f"{each.company}'s", each.get_kind_display().lower()
        yield Task(
            f"{whose} {kind} for {money(each.outstanding)} {expiry_in_words(each.expires_on, today)}.",
            f"Open the {kind}",
            actor.url("instrument", each.pk),
            due=each.expires_on,
        )


def _overdue_tasks(actor: Actor, late: list[tuple[Invoice, Balance]]) -> Iterator[Task]:
    invoice, balance = late[0]
    if late[1:]:
        total = money(sum(each.overdue for _, each in late))
        text = f"{len(late)} invoices are overdue, for {total}. The oldest is {balance.lateness} late."
        yield Task(text, "View invoices", actor.url("invoices"), due=balance.overdue_since)
    else:
        text = (
            f"Invoice {invoice.number} is {balance.lateness} overdue: {money(balance.overdue)} is due "
            f"{'from' if invoice.total < 0 else 'to'} {'you' if actor.company else invoice.company}."
        )
        yield Task(text, "Open the invoice", actor.url("invoice", invoice.pk), due=balance.overdue_since)


def _dispute_tasks(actor: Actor) -> Iterator[Task]:
    found = Dispute.of(actor.tenant).filter(state=Dispute.State.OPEN, invoice__in=invoices_for(actor))
    for dispute in found.select_related("invoice__company"):
        invoice = dispute.invoice
        yield Task(
            f"{invoice.company} disputes {money(abs(dispute.difference))} of invoice {invoice.number}.",
            "Review the dispute",
            actor.url("invoice", invoice.pk),
            since=dispute.at,
        )
