"""Correcting a recorded payment."""

from uuid import UUID

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from settlement.invoicing.invoices import invoices_for
from settlement.invoicing.payments.corrections import correct_payment
from settlement.invoicing.payments.recording import payments_of
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import SETTLEMENT_STAFF
from tenants.pages.actions import bound, form_page
from tenants.pages.fields import AmountField, DayField


class PaymentCorrectionForm(forms.Form):
    paid_on = DayField(required=False, help_text="Leave this blank if the payment was never made.")
    amount = AmountField(label="Amount ($)", max_digits=18, decimal_places=2, required=False)
    reference = forms.CharField(max_length=120, required=False)


@allow(*SETTLEMENT_STAFF, by_utility=True)
def payment(request: HttpRequest, actor: Actor, invoice_id: UUID, number: int | None = None) -> HttpResponse:
    """With no `number`, the last payment that stands."""
    found = get_object_or_404(invoices_for(actor), pk=invoice_id)
    numbered = enumerate(payments_of(found), start=1)
    if not (chosen := [each for n, each in numbered if n == number or not (number or each.withdrawn_at)]):
        raise Http404
    stored = chosen[-1]
    initial = {"paid_on": stored.paid_on, "amount": abs(stored.amount), "reference": stored.reference}
    return form_page(
        request,
        bound(request, PaymentCorrectionForm, initial=initial),
        lambda data: correct_payment(actor, found, payment=stored, **data),
        title=f"Correct the payment of invoice {found.number}",
        intro="The recorded payment stays on the invoice's page, marked as void.",
        submit="Correct the payment",
        back=actor.url("invoice", found.pk),
        done="The payment record has been corrected.",
    )
