"""Months, drafts and invoices."""

from datetime import date
from typing import Any
from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from auctions.models import Utility
from formats.values.dates import month_start
from formats.values.text import count, money
from settlement import states
from settlement.invoicing import checks, forms, invoices
from settlement.invoicing.accounts import Account, due_date
from settlement.invoicing.capacity.true_up import proxy_of
from settlement.invoicing.comparing import by_payer, drafts_of
from settlement.invoicing.exports import invoice_file
from settlement.invoicing.hourly.imports import imports_for
from settlement.invoicing.month import SettlementMonth
from settlement.invoicing.payments.balances import balance_of, overdue_among, totals_by_month
from settlement.invoicing.payments.payable import bank_has_changed, in_order
from settlement.invoicing.payments.recording import payments_of
from settlement.invoicing.pending import months_to_settle
from settlement.models import Adjustment, Dispute, Import, Invoice
from settlement.selectors import utility_names_for
from settlement.supply.plan import delivery_months, positions_in_force
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import SETTLEMENT_READERS, SETTLEMENT_STAFF, SUPPLIERS, Company, Role
from tenants.pages.actions import bound, button_action, form_page
from tenants.pages.checking import checking_page
from tenants.pages.paging import page_of
from tenants.safeguards.intents import Intent

_MONTHS_A_PAGE, _INVOICES_A_PAGE = 13, 36


@allow(*SUPPLIERS, *SETTLEMENT_READERS, Role.REGULATOR, by_utility=True)
def index(request: HttpRequest, actor: Actor) -> HttpResponse:
    if actor.company:
        page = page_of(request, invoices.invoices_for(actor), _INVOICES_A_PAGE)
        own = _listing(list(page)) | {"page": page, "has_won": actor.company.agreements.exists()}
        return render(request, "settlement/own_invoices.html", own)
    today, issued = timezone.localdate(), actor.within(actor.tenant.invoices.all(), "payer")
    late = overdue_among(issued.select_related("company", "payer"), today)
    months = sorted(
        {*delivery_months(actor.tenant), *issued.order_by().values_list("month", flat=True).distinct()}
    )
    page = page_of(request, [month for month in reversed(months) if month <= today], _MONTHS_A_PAGE)
    to_come = [] if page.has_previous() else [month for month in months if month > today]
    span = min([*page, *to_come], default=today), max([*page, *to_come], default=today)
    by_month = totals_by_month(issued.filter(month__range=span), late)
    pending = months_to_settle(actor.tenant, today, actor, between=span)

    def row(month: date) -> tuple[date, dict[str, Any] | None, states.State]:
        totals = by_month.get(month)
        return month, totals, states.of_month(month, totals, today, is_pending=month in pending)

    on_proxy = positions_in_force(actor.tenant).exclude(product__capacity_proxies={})
    context = {
        "months": months,
        "overdue": _listing([invoice for invoice, _ in late if actor.has(*SETTLEMENT_READERS)]),
        "page": page,
        "begun": [row(month) for month in page],
        "to_come": [row(month) for month in to_come],
        "buyer": actor.has(*SETTLEMENT_READERS),
        "has_proxies": on_proxy.exists(),
        "imports": imports_for(actor).exclude(state=Import.State.ACCEPTED),
    }
    return render(request, "settlement/months.html", context)


def _listing(issued: list[Invoice]) -> dict[str, Any]:
    return {"invoices": issued, "has_payers": any(invoice.payer_id for invoice in issued)}


@allow(*SETTLEMENT_READERS, by_utility=True)
def month(request: HttpRequest, actor: Actor, month: date) -> HttpResponse:
    settling = SettlementMonth(actor.tenant, month)
    names = utility_names_for(actor)
    every = drafts_of(settling, [each for each in settling.accounts if actor.covers(each.payer)])
    issued = in_order(invoices.invoices_for(actor).filter(month=month))
    drafts = [draft for draft in every if draft.statement.lines]
    total = money(sum(draft.statement.total for draft in drafts))
    context = _listing(issued) | {
        "month": month,
        "month_before": month_start(month, -1),
        "settling": settling,
        "needs": [
            (need, forms.subject_key(need.utility, need.customer_class))
            for need in settling.needs()
            if names is None or need.utility in names
        ],
        "adjustments": [each for each in settling.adjustments if actor.covers(each.payer)],
        "unsigned": [] if actor.is_limited else settling.unsigned,
        "reconciliations": [
            each
            for (utility, _), each in settling.reconciliations.items()
            if names is None or utility in map(str.casefold, names)
        ],
        "payers": by_payer(drafts),
        # Set on the way back from the checking page.
        "ticked": request.session.pop(f"ticked {request.path}", None),
        "about_drafts": f"{count(len(drafts), 'draft')} totaling {total}" if drafts else "",
        "held": sorted({why for draft in every for why in draft.statement.held or ()}),
        "is_on_proxy": any(proxy_of(position.product, month) for position in settling.positions),
        "invoiced": sum(invoice.total for invoice in issued),
        "has_unpaid": any(balance_of(invoice).awaits_payment for invoice in issued),
    }
    return render(request, "settlement/month.html", context)


def _issue(
    request: HttpRequest, actor: Actor, month: date, company: Company, payer: Utility | None
) -> HttpResponse:
    shown: dict[Account, str] = {}

    def describe(_: object) -> Intent:
        settling = SettlementMonth(actor.tenant, month)
        (draft,) = drafts_of(settling, [settling.account_of(company, payer)])
        shown[draft.account] = draft.statement.digest
        return checks.issuing_one(actor.tenant, month, draft)

    return checking_page(
        request,
        actor,
        describe,
        lambda _: redirect(actor.url("invoice", invoices.issue_together(actor, month, shown)[0].pk)),
        title="Issue the invoice",
        submit="Issue the invoice",
        back=request.path,
        done="The invoice has been issued.",
    )


@allow(*SETTLEMENT_STAFF, by_utility=True)
def draft(
    request: HttpRequest, actor: Actor, month: date, company_id: UUID, utility_id: UUID | None = None
) -> HttpResponse:
    company = get_object_or_404(
        actor.tenant.companies.filter(agreements__isnull=False).distinct(), pk=company_id
    )
    payer = get_object_or_404(actor.tenant.utilities, pk=utility_id) if utility_id else None
    if not actor.covers(payer):
        raise Http404
    if "issue" in request.GET or request.method == "POST":
        return _issue(request, actor, month, company, payer)
    settling = SettlementMonth(actor.tenant, month)
    statement = settling.statement(settling.account_of(company, payer))
    context = {
        "month": month,
        "statement": statement,
        "waits": " ".join(statement.held or ()),
        "due_on": due_date(actor.tenant, statement.terms, month, timezone.localdate()),
    }
    return render(request, "settlement/invoice.html", context)


@allow(*SUPPLIERS, *SETTLEMENT_READERS, by_utility=True)
def invoice(request: HttpRequest, actor: Actor, invoice_id: UUID, extension: str = "") -> HttpResponse:
    found = get_object_or_404(invoices.invoices_for(actor), pk=invoice_id)
    if extension:
        return invoice_file(found, extension)
    return render(
        request,
        "settlement/invoice.html",
        {
            "invoice": found,
            "statement": found.statement,
            "month": found.month,
            "due_on": found.due_on,
            "bank_has_changed": bank_has_changed(found),
            "balance": balance_of(found),
            "payments": payments_of(found),
            "disputes": found.disputes.all(),
            "settled": Dispute.under(adjustment__invoice=found).select_related("invoice"),
        },
    )


@allow(*SETTLEMENT_STAFF, by_utility=True)
def pay(request: HttpRequest, actor: Actor, invoice_id: UUID) -> HttpResponse:
    found = get_object_or_404(invoices.invoices_for(actor), pk=invoice_id)
    balance = balance_of(found)
    disputed = f", of which {money(balance.disputed)} is set aside in dispute" if balance.disputed else ""
    return form_page(
        request,
        bound(
            request,
            forms.PartialPaymentForm,
            initial={"paid_on": timezone.localdate(), "amount": balance.payable},
        ),
        lambda data: invoices.mark_paid(actor, found, **data),
        title=f"Record payment of invoice {found.number}",
        intro=f"{money(balance.unpaid)} is unpaid{disputed}.",
        submit="Record the payment",
        back=actor.url("invoice", found.pk),
        done=f"The payment of invoice {found.number} has been recorded.",
    )


@allow(*SETTLEMENT_STAFF, by_utility=True)
def adjust(request: HttpRequest, actor: Actor, month: date) -> HttpResponse:
    form = bound(request, forms.AdjustmentForm, tenant=actor.tenant)
    if actor.is_limited:
        form.limit_to(actor)
    return form_page(
        request,
        form,
        lambda data: invoices.add_adjustment(actor, month, data),
        title="Add a prior-period adjustment",
        intro=f"The adjustment appears as a separate line on the supplier's next invoice for {month:%B %Y}.",
        submit="Add the adjustment",
        back=actor.url("month", month),
        done="The adjustment has been added.",
    )


@allow(*SETTLEMENT_STAFF, by_utility=True)
def remove_adjustment(request: HttpRequest, actor: Actor, adjustment_id: UUID) -> HttpResponse:
    found = get_object_or_404(actor.within(Adjustment.of(actor.tenant), "payer"), pk=adjustment_id)
    return button_action(
        request,
        lambda: invoices.remove_adjustment(actor, found),
        back=actor.url("month", found.month),
        done="The adjustment has been removed.",
    )
