"""The forms that move collateral."""

from uuid import UUID

from django import forms as django_forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from formats.values.text import money
from qualification.models import Instrument
from settlement.collateral import forms, movements
from settlement.collateral.reversals import reverse_movement
from settlement.collateral.selectors import collateral_for, counterparty_for
from settlement.collateral.steps import counterparty_name
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import CREDIT_STAFF
from tenants.pages.actions import bound, form_page


def _about(instrument: Instrument) -> str:
    supplier = counterparty_name(instrument.company, instrument.payer)
    return f"{instrument.name}, posted by {supplier}, has a balance of {money(instrument.outstanding)}."


@allow(*CREDIT_STAFF, by_utility=True)
def post(
    request: HttpRequest, actor: Actor, company_id: UUID, utility_id: UUID | None = None
) -> HttpResponse:
    company, payer = counterparty_for(actor, company_id, utility_id)
    return form_page(
        request,
        bound(request, forms.CollateralForm),
        lambda data: movements.post_collateral(actor, company, forms.with_document(actor, data), payer=payer),
        title=f"Record collateral: {counterparty_name(company, payer)}",
        intro="Collateral secures all of this supplier's agreements with the payer, from any auction.",
        submit="Record the collateral",
        back=actor.url("collateral", company.pk, *([payer.pk] if payer else [])),
        done="The collateral has been recorded.",
    )


@allow(*CREDIT_STAFF, by_utility=True)
def amend(request: HttpRequest, actor: Actor, instrument_id: UUID) -> HttpResponse:
    found = get_object_or_404(collateral_for(actor), pk=instrument_id)
    return form_page(
        request,
        bound(request, forms.AmendmentForm, initial={"amount": found.amount, "expires_on": found.expires_on}),
        lambda data: movements.amend_collateral(actor, found, **forms.with_document(actor, data)),
        title="Record an amendment",
        intro=f"{_about(found)} An amendment counts from today. To fix a typing error, correct the record "
        "instead.",
        submit="Record the amendment",
        back=actor.url("instrument", found.pk),
        done="The amendment has been recorded.",
        # The service checks the amounts under its own lock, which must not wait for the file.
        lock=None,
    )


@allow(*CREDIT_STAFF, by_utility=True)
def give_back(request: HttpRequest, actor: Actor, instrument_id: UUID) -> HttpResponse:
    found = get_object_or_404(collateral_for(actor), pk=instrument_id)
    return form_page(
        request,
        bound(request, forms.ReturnForm, initial={"amount": request.GET.get("amount", found.outstanding)}),
        lambda data: movements.return_collateral(actor, found, **data),
        title="Return collateral",
        intro=f"{_about(found)} You can return all or part of it.",
        submit="Record the return",
        back=actor.url("instrument", found.pk),
        done="The return has been recorded.",
    )


@allow(*CREDIT_STAFF, by_utility=True)
def draw(request: HttpRequest, actor: Actor, instrument_id: UUID) -> HttpResponse:
    found, form = get_object_or_404(collateral_for(actor), pk=instrument_id), bound(request, forms.DrawForm)
    if found.kind == Instrument.Kind.CASH:
        del form.fields["hold_as_cash"]
    return form_page(
        request,
        form,
        lambda data: movements.draw_collateral(actor, found, **data),
        title="Draw on collateral",
        intro=f"{_about(found)} Do not enter the costs of a default here. They are drawn when you charge "
        "them to the agreement.",
        submit="Record the draw",
        back=actor.url("instrument", found.pk),
        done="The draw has been recorded.",
    )


@allow(*CREDIT_STAFF, by_utility=True)
def reverse(request: HttpRequest, actor: Actor, instrument_id: UUID, number: int) -> HttpResponse:
    found = get_object_or_404(collateral_for(actor), pk=instrument_id)
    movement = get_object_or_404(found.movements, ordinal=number)
    return form_page(
        request,
        bound(request, django_forms.Form),
        lambda _: reverse_movement(actor, movement),
        title=f"Reverse movement {number}",
        intro=f"{_about(found)} Reverse a movement only if it was recorded in error. It stays in the "
        "history, and you can then record the right one.",
        submit="Reverse the movement",
        back=actor.url("instrument", found.pk),
        done="The movement has been reversed.",
    )
