"""A default and its costs: paid, corrected or withdrawn."""

from decimal import Decimal
from typing import Any
from uuid import UUID

from django import forms
from django.http import HttpRequest, HttpResponse

from settlement.agreements import defaults
from settlement.selectors import agreement_for
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import CREDIT_STAFF
from tenants.pages.actions import bound, form_page
from tenants.pages.fields import AmountField, DayField


def _signed_amount(label: str, help_text: str) -> AmountField:
    # A phone's keypad for decimals has no minus sign.
    return AmountField(
        label=label, help_text=help_text, max_digits=12, decimal_places=2, widget=forms.TextInput
    )


class _PaymentForm(forms.Form):
    amount = AmountField(label="Amount paid, $", min_value=Decimal("0.01"), max_digits=12, decimal_places=2)


class _CorrectionForm(forms.Form):
    from_day = DayField(label="First day that the supplier does not serve")
    costs = _signed_amount(
        "Total costs, $",
        "This total replaces all costs charged so far. Enter a negative amount if the utility owes the "
        "supplier.",
    )
    paid = _signed_amount(
        "Total paid toward the costs, $",
        "Do not include draws on security. Enter a negative amount if the utility paid the supplier.",
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if not self.initial["from_day"]:
            del self.fields["from_day"]


@allow(*CREDIT_STAFF, by_utility=True)
def payment(request: HttpRequest, actor: Actor, agreement_id: UUID) -> HttpResponse:
    found = agreement_for(actor, agreement_id)
    return form_page(
        request,
        bound(request, _PaymentForm),
        lambda data: defaults.record_payment(actor, found, **data),
        title=f"Record a payment toward the costs: {found.company}",
        intro=defaults.balance_in_words(found.owed),
        submit="Record the payment",
        back=actor.url("agreement", found.pk),
        done="The payment has been recorded.",
    )


@allow(*CREDIT_STAFF, by_utility=True)
def correct(request: HttpRequest, actor: Actor, agreement_id: UUID) -> HttpResponse:
    found = agreement_for(actor, agreement_id)
    initial = {"from_day": found.default_from, "costs": found.costs, "paid": found.paid}
    what = "default" if initial["from_day"] else "costs"
    return form_page(
        request,
        bound(request, _CorrectionForm, initial=initial),
        lambda data: defaults.correct_default(actor, found, **{"from_day": None} | data),
        title=f"Correct the {what}: {found.company}",
        intro="Enter the correct values. You will review the effects before anything changes.",
        submit=f"Correct the {what}",
        back=actor.url("agreement", found.pk),
        done="The correction has been recorded.",
    )


@allow(*CREDIT_STAFF, by_utility=True)
def withdraw(request: HttpRequest, actor: Actor, agreement_id: UUID) -> HttpResponse:
    found = agreement_for(actor, agreement_id)
    return form_page(
        request,
        bound(request, forms.Form),
        lambda _: defaults.withdraw_default(actor, found),
        title=f"Withdraw the default: {found.company}",
        intro="Use this if the default should never have been recorded. The agreement goes back into force, "
        "and its costs are canceled. You will review the effects before anything changes.",
        submit="Withdraw the default",
        back=actor.url("agreement", found.pk),
        done="The default has been withdrawn, and the agreement is in force again.",
    )
