"""Correcting a recorded payment."""

from uuid import UUID

from django import forms
from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from settlement.invoicing.invoices import invoices_for
from settlement.invoicing.payments.corrections import correct_payment
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import BUYERS
from tenants.pages.actions import bound, form_page
from tenants.pages.fields import DayField


class PaymentCorrectionForm(forms.Form):
    paid_on = DayField(required=False, help_text="Leave this blank if the invoice has not been paid.")
    reference = forms.CharField(max_length=120, required=False)


@allow(*BUYERS)
def payment(request: HttpRequest, actor: Actor, invoice_id: UUID) -> HttpResponse:
    found = get_object_or_404(invoices_for(actor), pk=invoice_id, payment__isnull=False)
    return form_page(
        request,
        bound(request, PaymentCorrectionForm, initial=model_to_dict(found.payment)),
        lambda data: correct_payment(actor, found, **data),
        title=f"Correct the payment of invoice {found.number}",
        submit="Correct the payment",
        back=actor.url("invoice", found.pk),
        done="The payment record has been corrected.",
    )
