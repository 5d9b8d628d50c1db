"""One agreement: its signature, credit terms, collateral and ending."""

from collections.abc import Callable
from typing import Any
from uuid import UUID

from django import forms as django_forms
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone

from qualification.models import Sanction
from settlement.agreements import forfeiture, lifecycle
from settlement.agreements.confirmations import buyers_of
from settlement.agreements.forms import CostsForm, DefaultForm, ForfeitureForm, SignedCopyForm
from settlement.collateral import holdings
from settlement.collateral.forms import CollateralForm, with_document
from settlement.collateral.movements import post_collateral
from settlement.models import Agreement, Position
from settlement.rates import formula_of, seasonal_rates
from settlement.selectors import agreement_for
from tenants.access import allow, may_open
from tenants.actors import Actor
from tenants.files import uploads
from tenants.models import BACK_OFFICE, BUYERS, CREDIT_STAFF, OVERSEERS, SUPPLIERS, Role
from tenants.pages.actions import bound, button_action, form_page
from tenants.pages.downloads import pdf_download

_READERS = (*SUPPLIERS, *OVERSEERS, *BACK_OFFICE)


def _context(actor: Actor, agreement_id: UUID) -> dict[str, Any]:
    found = agreement_for(actor, agreement_id)
    positions = [
        (p, seasonal_rates(p.product, p.price), formula_of(p.product))
        for p in found.positions.select_related("product__auction")
    ]
    return {
        "tenant": actor.tenant,
        "agreement": found,
        "source": found.auction,
        "positions": positions,
        "may_default": found.is_complete or found.has_delivered(timezone.localdate()),
        "buyer": actor.has(*CREDIT_STAFF),
    }


def _form(
    request: HttpRequest,
    found: Agreement,
    form: type[django_forms.Form],
    save: Callable[[dict[str, Any]], object],
    **page: Any,
) -> HttpResponse:
    return form_page(
        request, bound(request, form), save, back=found.auction.tenant.url("agreement", found.pk), **page
    )


@allow(*_READERS, by_utility=True)
def agreement(request: HttpRequest, actor: Actor, agreement_id: UUID) -> HttpResponse:
    context, today = _context(actor, agreement_id), timezone.localdate()
    found = context["agreement"]
    auction, company = found.auction, found.company
    forfeitures = auction.sanctions.filter(company=company, kind=Sanction.Kind.FORFEITURE)
    context |= {
        "forfeitures": forfeitures.filter(at__gte=auction.started_at),
        "is_forfeited": holdings.forfeitures_of(auction, company).exists(),
        "awaits_forfeiture": holdings.awaits_forfeiture(found, today),
        "holds_security": holdings.holds_security(found, today),
        "withdrawn": Position.ever_under(agreement=found)
        .exclude(withdrawn_at=None)
        .select_related("product"),
    }
    return render(request, "settlement/agreement.html", context)


@allow(*_READERS, by_utility=True)
def confirmation(request: HttpRequest, actor: Actor, agreement_id: UUID) -> HttpResponse:
    context = _context(actor, agreement_id) | {"title": "Award confirmation"}
    if context["agreement"].is_imported:
        raise Http404
    context["buyers"] = buyers_of(context["agreement"], (position for position, *_ in context["positions"]))
    return pdf_download(
        "settlement/confirmation_pdf.html",
        context,
        f"{context['agreement'].company} award confirmation{context['agreement'].with_whom}",
    )


@allow(*_READERS, by_utility=True)
def signed_copy(request: HttpRequest, actor: Actor, agreement_id: UUID) -> HttpResponseBase:
    if document := agreement_for(actor, agreement_id).document:
        return uploads.serve(document)
    raise Http404


@allow(Role.BIDDER, *CREDIT_STAFF, by_utility=True)
def sign(request: HttpRequest, actor: Actor, agreement_id: UUID) -> HttpResponse:
    found = agreement_for(actor, agreement_id)
    return _form(
        request,
        found,
        SignedCopyForm,
        lambda data: lifecycle.record_signature(actor, found, uploads.store_document(actor, data["file"])),
        title=f"Upload the signed {found.auction.rules.agreement_name}{found.with_whom}",
        submit="Upload the agreement",
        done="The signed agreement has been uploaded.",
    )


@allow(Role.UTILITY, Role.CREDIT, by_utility=True)
def credit(request: HttpRequest, actor: Actor, agreement_id: UUID) -> HttpResponse:
    found = agreement_for(actor, agreement_id)
    return button_action(
        request,
        lambda: lifecycle.record_credit(actor, found),
        back=actor.url("agreement", found.pk),
        done=f"You recorded that {found.company} meets the credit terms. The agreement is complete.",
    )


@allow(*CREDIT_STAFF, by_utility=True)
def security(request: HttpRequest, actor: Actor, agreement_id: UUID) -> HttpResponse:
    found = agreement_for(actor, agreement_id)
    return _form(
        request,
        found,
        CollateralForm,
        lambda data: post_collateral(
            actor, found.company, with_document(actor, data) | {"auction": found.auction}, payer=found.utility
        ),
        title=f"Record collateral: {found.company}",
        submit="Record the collateral",
        done="The collateral has been recorded.",
    )


@allow(*CREDIT_STAFF, by_utility=True)
def fail(request: HttpRequest, actor: Actor, agreement_id: UUID, default: bool) -> HttpResponse:
    found = agreement_for(actor, agreement_id)

    def save(data: dict[str, Any]) -> HttpResponse | None:
        lifecycle.fail(actor, found, **data)
        is_waiting = holdings.awaits_forfeiture(found, timezone.localdate())
        return (
            redirect(actor.url("decide-forfeiture", found.pk))
            if is_waiting and may_open(actor, "decide-forfeiture")
            else None
        )

    return _form(
        request,
        found,
        DefaultForm if default else CostsForm,
        save,
        title=f"{'Declare a default' if default else 'End the incomplete agreement'}: {found.company}",
        intro="The agreement's tranches become open positions. You will review the effects before the "
        "supplier is notified.",
        submit="End the agreement",
        done="The agreement has ended, and its tranches are open.",
    )


# A forfeiture voids the supplier's awards with every utility.
@allow(*BUYERS)
def decide_forfeiture(request: HttpRequest, actor: Actor, agreement_id: UUID) -> HttpResponse:
    found = agreement_for(actor, agreement_id)

    def save(data: dict[str, Any]) -> None:
        decide = forfeiture.forfeit if data["decision"] == "forfeit" else forfeiture.waive
        decide(actor, found, reason=data["reason"])

    return _form(
        request,
        found,
        ForfeitureForm,
        save,
        title=f"Decide on forfeiture: {found.company}",
        intro="A winner that does not complete its agreement may forfeit its security, which is held until "
        "this is decided. The decision is the utility's; the manager records it only once "
        "the utility has agreed.",
        submit="Record the decision",
        done="The decision on forfeiture has been recorded.",
    )


@allow(*CREDIT_STAFF, by_utility=True)
def costs(request: HttpRequest, actor: Actor, agreement_id: UUID) -> HttpResponse:
    found = agreement_for(actor, agreement_id)
    return _form(
        request,
        found,
        CostsForm,
        lambda data: lifecycle.add_costs(actor, found, **data),
        title=f"Charge additional costs: {found.company}",
        submit="Charge the costs",
        done="The costs have been recorded.",
    )
