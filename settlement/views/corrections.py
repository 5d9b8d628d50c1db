"""Corrections after the close. Each form leads to a page that shows what follows, and asks for the reason."""

from typing import Any
from uuid import UUID

from django import forms
from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404

from auctions.models import Auction
from auctions.pages import auction_form
from qualification.forms import InstrumentForm
from qualification.models import Instrument
from settlement.corrections.credit import withdraw_credit
from settlement.corrections.endings import withdraw_ending
from settlement.corrections.orders import correct_order
from settlement.corrections.payments import correct_payment
from settlement.corrections.reports import amend_report
from settlement.corrections.security import correct_instrument
from settlement.forms import AssessmentForm, OrderForm
from settlement.invoicing.invoices import invoices_for
from settlement.selectors import agreement_for, reviewed_auction
from tenants import uploads
from tenants.access import allow
from tenants.actors import Actor
from tenants.fields import DayField
from tenants.models import BUYERS, Role
from tenants.pages import bound, form_page


class OrderCorrectionForm(OrderForm):
    cause = forms.ChoiceField(
        label="What has happened",
        choices=[
            ("wrong", "The order was entered wrongly, or was filed in time and not entered"),
            ("appeal", "A later order, on appeal or rehearing, changes the decision"),
            ("none", "There was no order"),
        ],
        initial="wrong",
        widget=forms.RadioSelect,
    )
    sometimes_required = ("order", "filed_at")

    def __init__(self, *args: Any, auction: Auction, **options: Any) -> None:
        super().__init__(*args, auction=auction, **options)
        self.order_fields(["cause"])
        for name in self.sometimes_required:
            self.fields[name].required = False

    def clean(self) -> None:
        for name in self.sometimes_required if self.cleaned_data.get("cause") != "none" else ():
            if name not in self.errors and not self.cleaned_data[name]:
                self.add_error(name, "This is needed unless there was no order.")


class PaymentCorrectionForm(forms.Form):
    paid_on = DayField(required=False, help_text="Leave empty if the invoice has not been paid.")
    reference = forms.CharField(max_length=120, required=False)


@allow(Role.MANAGER)
def order(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = reviewed_auction(actor, auction_id)
    review = auction.review

    def save(data: dict[str, Any]) -> None:
        correct_order(
            actor,
            auction,
            order="" if data["cause"] == "none" else data["order"],
            rejected=data["rejected"],
            filed_at=data["filed_at"],
            document=data["file"] and uploads.store_document(actor, data["file"]),
            on_appeal=data["cause"] == "appeal",
        )

    initial = {"order": review.order, "filed_at": review.filed_at, "rejected": auction.rejected}
    return auction_form(
        request,
        auction,
        bound(request, OrderCorrectionForm, auction=auction, initial=initial),
        save,
        title="Correct the commission's decision",
        intro="Enter the decision as it should stand. You see what follows before anything changes.",
        submit="Correct the decision",
        back="outcome",
        done="The decision is corrected.",
    )


@allow(Role.MANAGER)
def report(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = reviewed_auction(actor, auction_id)
    form = bound(request, AssessmentForm, review=auction.review, author=actor.own_person.name)
    return auction_form(
        request,
        auction,
        form,
        lambda _: amend_report(actor, auction, form.values()),
        title="Amend the report",
        intro="This makes a new edition, with the corrections, sanctions and late bids recorded since. "
        "The earlier one is kept.",
        submit="Amend the report",
        back="report",
        done="The amended report is transmitted.",
        lock=None,
    )


@allow(Role.MANAGER, Role.REGULATOR)
def earlier_edition(
    request: HttpRequest, actor: Actor, auction_id: UUID, number: int, name: str
) -> HttpResponseBase:
    edition = get_object_or_404(reviewed_auction(actor, auction_id).review.earlier_editions, number=number)
    return uploads.serve(get_object_or_404(edition.files, name=name))


@allow(Role.UTILITY)
def credit(request: HttpRequest, actor: Actor, agreement_id: UUID) -> HttpResponse:
    found = agreement_for(actor, agreement_id)
    return form_page(
        request,
        bound(request, forms.Form),
        lambda _: withdraw_credit(actor, found),
        title=f"Correct the credit record: {found.company}",
        intro="For terms that were recorded as met, and are not.",
        submit="Correct the record",
        back=actor.url("agreement", found.pk),
        done="The credit terms are recorded as not yet met.",
    )


@allow(*BUYERS)
def ending(request: HttpRequest, actor: Actor, agreement_id: UUID) -> HttpResponse:
    found = agreement_for(actor, agreement_id)
    return form_page(
        request,
        bound(request, forms.Form),
        lambda _: withdraw_ending(actor, found),
        title=f"Reinstate the agreement of {found.company}",
        intro="Use this if the agreement should not have been ended. "
        "You see what follows before anything changes.",
        submit="Reinstate the agreement",
        back=actor.url("agreement", found.pk),
        done="The end of the agreement is withdrawn.",
    )


@allow(*BUYERS)
def payment(request: HttpRequest, actor: Actor, invoice_id: UUID) -> HttpResponse:
    found = get_object_or_404(invoices_for(actor), pk=invoice_id, payment__isnull=False)
    return form_page(
        request,
        bound(request, PaymentCorrectionForm, initial=model_to_dict(found.payment)),
        lambda data: correct_payment(actor, found, **data),
        title=f"Correct the payment of {found.number}",
        submit="Correct the payment",
        back=actor.url("invoice", found.pk),
        done="The payment is corrected.",
    )


@allow(*BUYERS)
def security(request: HttpRequest, actor: Actor, instrument_id: UUID) -> HttpResponse:
    held = Instrument.of(actor.tenant)
    found = get_object_or_404(
        held if actor.has(Role.MANAGER) else held.filter(for_delivery=True), pk=instrument_id
    )
    is_qualifying = found.auction.is_preparing and not found.for_delivery
    return form_page(
        request,
        bound(request, InstrumentForm, initial=model_to_dict(found)),
        lambda data: correct_instrument(actor, found, data),
        title=f"Correct the security of {found.company}",
        submit="Correct the record",
        back=actor.url("applications", found.auction_id) if is_qualifying else actor.url("ledger"),
        done="The record is corrected.",
    )
