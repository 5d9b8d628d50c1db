"""Months, drafts and invoices."""

from datetime import date
from typing import Any
from uuid import UUID

from django.db.models import Count, Q, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from settlement import checking, states
from settlement.invoicing import forms, invoices
from settlement.invoicing.exports import invoice_file
from settlement.invoicing.month import SettlementMonth
from settlement.invoicing.pending import months_to_settle
from settlement.models import Adjustment, Import
from settlement.plan import delivery_months
from tenants.access import allow
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import BUYERS, OVERSEERS, SUPPLIERS, Company
from tenants.pages import bound, button_action, form_page
from tenants.slips.checking import Step, checking_page


@allow(*SUPPLIERS, *OVERSEERS)
def index(request: HttpRequest, actor: Actor) -> HttpResponse:
    if actor.company:
        return render(request, "settlement/own_invoices.html", {"invoices": invoices.invoices_for(actor)})
    totals = (
        actor.tenant.invoices.order_by()
        .values("month")
        .annotate(issued=Count("pk"), invoiced=Sum("total"), unpaid=Sum("total", filter=Q(payment=None)))
    )
    by_month = {row["month"]: row for row in totals}
    today = timezone.localdate()
    pending = months_to_settle(actor.tenant, today)
    months = [
        (
            month,
            by_month.get(month),
            states.of_month(month, by_month.get(month), today, is_pending=month in pending),
        )
        for month in sorted({*delivery_months(actor.tenant), *by_month})
    ]
    context = {
        "months": months,
        "begun": [row for row in reversed(months) if row[0] <= today],
        "to_come": [row for row in months if row[0] > today],
        "buyer": actor.has(*BUYERS),
        "imports": actor.tenant.imports.exclude(state=Import.State.ACCEPTED).select_related("upload"),
    }
    return render(request, "settlement/months.html", context)


def _draft(settling: SettlementMonth, company: Company) -> dict[str, Any]:
    try:
        return {"company": company, "statement": settling.draft(company)}
    except Refused as refusal:
        return {"company": company, "waits": refusal.message}


@allow(*BUYERS)
def month(request: HttpRequest, actor: Actor, month: date) -> HttpResponse:
    settling = SettlementMonth(actor.tenant, month)
    drafts = [_draft(settling, company) for company in settling.companies()]
    context = {
        "month": month,
        "settling": settling,
        "needs": [(need, forms.subject_key(need.utility, need.customer_class)) for need in settling.needs()],
        "drafts": [draft for draft in drafts if "waits" in draft or draft["statement"].lines],
        "invoices": invoices.invoices_for(actor).filter(month=month),
        "adjustments": Adjustment.of(actor.tenant).filter(month=month, invoice=None),
    }
    return render(request, "settlement/month.html", context)


def _issue(request: HttpRequest, actor: Actor, month: date, company: Company) -> HttpResponse:
    shown: dict[str, str] = {}

    def describe(_: object) -> Step:
        statement = SettlementMonth(actor.tenant, month).draft(company)
        shown["digest"] = statement.digest
        return checking.invoicing(company, month, statement)

    return checking_page(
        request,
        actor,
        describe,
        lambda _: redirect(actor.url("invoice", invoices.issue(actor, company, month, **shown).pk)),
        title="Issue the invoice",
        submit="Issue the invoice",
        back=actor.url("draft", month, company.pk),
        done="The invoice is issued.",
    )


@allow(*BUYERS)
def draft(request: HttpRequest, actor: Actor, month: date, company_id: UUID) -> HttpResponse:
    company = get_object_or_404(
        actor.tenant.companies.filter(agreements__isnull=False).distinct(), pk=company_id
    )
    if "issue" in request.GET or request.method == "POST":
        return _issue(request, actor, month, company)
    return render(
        request,
        "settlement/invoice.html",
        {"month": month, **_draft(SettlementMonth(actor.tenant, month), company)},
    )


@allow(*SUPPLIERS, *BUYERS)
def invoice(request: HttpRequest, actor: Actor, invoice_id: UUID, extension: str = "") -> HttpResponse:
    found = get_object_or_404(invoices.invoices_for(actor), pk=invoice_id)
    if extension:
        return invoice_file(found, extension)
    return render(
        request,
        "settlement/invoice.html",
        {"invoice": found, "statement": found.statement, "month": found.month},
    )


@allow(*BUYERS)
def pay(request: HttpRequest, actor: Actor, invoice_id: UUID) -> HttpResponse:
    found = get_object_or_404(invoices.invoices_for(actor), pk=invoice_id)
    return form_page(
        request,
        bound(request, forms.PaymentForm, initial={"paid_on": timezone.localdate()}),
        lambda data: invoices.mark_paid(actor, found, **data),
        title=f"Payment of {found.number}",
        submit="Mark as paid",
        back=actor.url("invoice", found.pk),
        done="Marked as paid.",
    )


@allow(*BUYERS)
def adjust(request: HttpRequest, actor: Actor, month: date) -> HttpResponse:
    return form_page(
        request,
        bound(request, forms.AdjustmentForm, tenant=actor.tenant),
        lambda data: invoices.add_adjustment(actor, month, data),
        title="A prior-period adjustment",
        intro=f"It becomes a line of its own on the supplier's next invoice for {month:%B %Y}.",
        submit="Add the adjustment",
        back=actor.url("month", month),
        done="Adjustment added.",
    )


@allow(*BUYERS)
def remove_adjustment(request: HttpRequest, actor: Actor, adjustment_id: UUID) -> HttpResponse:
    found = get_object_or_404(Adjustment.of(actor.tenant), pk=adjustment_id)
    return button_action(
        request,
        lambda: invoices.remove_adjustment(actor, found),
        back=actor.url("month", found.month),
        done="Removed.",
    )
