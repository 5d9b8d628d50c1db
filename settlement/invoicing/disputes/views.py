"""The forms of a dispute. The invoice's page lists its disputes."""

from typing import Any
from uuid import UUID

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404

from formats.values.text import money
from settlement.collateral.forms import with_document
from settlement.invoicing.disputes import changes
from settlement.invoicing.disputes.forms import DecisionForm, DisputeForm
from settlement.invoicing.invoices import invoices_for
from settlement.models import Dispute
from tenants.access import allow
from tenants.actors import Actor
from tenants.files import uploads
from tenants.models import SETTLEMENT_READERS, SETTLEMENT_STAFF, SUPPLIERS, Role
from tenants.pages.actions import bound, button_action, form_page


def _dispute_for(actor: Actor, dispute_id: UUID) -> Dispute:
    return get_object_or_404(Dispute.of(actor.tenant), invoice__in=invoices_for(actor), pk=dispute_id)


@allow(Role.BIDDER)
def new(request: HttpRequest, actor: Actor, invoice_id: UUID) -> HttpResponse:
    found = get_object_or_404(invoices_for(actor), pk=invoice_id)
    return form_page(
        request,
        bound(request, DisputeForm, invoice=found),
        lambda data: changes.raise_dispute(actor, found, **with_document(actor, data)),
        title=f"Dispute a line of invoice {found.number}",
        intro="The undisputed part of the invoice is still payable. If the utility agrees with you, it adds "
        "an adjustment to a later invoice.",
        submit="Submit the dispute",
        back=actor.url("invoice", found.pk),
        done="Your dispute has been sent to the utility.",
    )


@allow(Role.BIDDER)
def withdraw(request: HttpRequest, actor: Actor, dispute_id: UUID) -> HttpResponse:
    found = _dispute_for(actor, dispute_id)
    return button_action(
        request,
        lambda: changes.withdraw_dispute(actor, found),
        back=actor.url("invoice", found.invoice_id),
        done="Your dispute has been withdrawn.",
    )


@allow(*SETTLEMENT_STAFF, by_utility=True)
def decide(request: HttpRequest, actor: Actor, dispute_id: UUID) -> HttpResponse:
    found = _dispute_for(actor, dispute_id)
    invoice = found.invoice
    claim = (
        "disputes all of it" if found.claimed is None else f"says that it should be {money(found.claimed)}"
    )
    initial = {"amount": found.difference, "month": changes.next_month_to_invoice(invoice)}

    def save(data: dict[str, Any]) -> None:
        changes.decide_dispute(
            actor, found, answer=data["answer"], amount=data["amount"], month=data["month"]
        )

    return form_page(
        request,
        bound(request, DecisionForm, initial=initial),
        save,
        title=f"Decide the dispute of invoice {invoice.number}",
        intro=f"The line “{found.line.title}” is {money(found.line.amount)}. {invoice.company} {claim}.\n\n"
        f"Reason: {found.reason}",
        submit="Record the decision",
        back=actor.url("invoice", invoice.pk),
        done="The decision has been recorded.",
    )


@allow(*SETTLEMENT_STAFF, by_utility=True)
def reopen(request: HttpRequest, actor: Actor, dispute_id: UUID) -> HttpResponse:
    found = _dispute_for(actor, dispute_id)
    return form_page(
        request,
        bound(request, forms.Form),
        lambda _: changes.reopen_dispute(actor, found),
        title=f"Reopen the dispute of invoice {found.invoice.number}",
        intro="Reopen a dispute if its decision was wrong. You can then decide it again.",
        submit="Reopen the dispute",
        back=actor.url("invoice", found.invoice_id),
        done="The dispute is open again.",
    )


@allow(*SUPPLIERS, *SETTLEMENT_READERS, by_utility=True)
def document(request: HttpRequest, actor: Actor, dispute_id: UUID) -> HttpResponseBase:
    if upload := _dispute_for(actor, dispute_id).document:
        return uploads.serve(upload)
    raise Http404
