"""A month as a whole: its drafts issued, its payments recorded and its invoices downloaded, together."""

from datetime import date
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone

from formats.values.text import count, money
from settlement.invoicing import checks, forms, invoices
from settlement.invoicing.accounts import Account
from settlement.invoicing.comparing import drafts_of
from settlement.invoicing.month import SettlementMonth
from settlement.invoicing.payments import packets
from settlement.invoicing.payments.payable import in_order, payable_sheet
from settlement.invoicing.payments.recording import record_payments
from settlement.models import Invoice
from tenants.access import allow
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.files import uploads
from tenants.models import SETTLEMENT_READERS, SETTLEMENT_STAFF
from tenants.pages.actions import bound, button_action, form_page
from tenants.pages.checking import checking_page
from tenants.pages.downloads import sheet_download
from tenants.safeguards.intents import Intent


@allow(*SETTLEMENT_STAFF, by_utility=True)
def issue(request: HttpRequest, actor: Actor, month: date) -> HttpResponse:
    """The month's page posts the drafts that are selected."""
    back, form = actor.url("month", month), forms.TickedDraftsForm(request.POST)
    if "change" in request.POST:
        request.session[f"ticked {back}"] = request.POST.getlist("drafts")
    if request.method != "POST" or "change" in request.POST:
        return redirect(back)
    if not form.is_valid():
        messages.error(request, "Select at least one draft invoice to issue.")
        return redirect(back)
    shown: dict[Account, str] = {}

    def describe(data: dict[str, Any]) -> Intent:
        settling = SettlementMonth(actor.tenant, month)
        ticked = drafts_of(
            settling,
            (each for each in settling.accounts if each.key in data["drafts"] and actor.covers(each.payer)),
        )
        if not (drafts := [draft for draft in ticked if draft.statement.lines]):
            raise Refused("None of the selected drafts is still waiting to be issued.")
        shown.update({draft.account: draft.statement.digest for draft in drafts})
        return checks.issuing_together(month, drafts)

    def save(_: object) -> None:
        invoices.issue_together(actor, month, shown)

    return checking_page(
        request,
        actor,
        describe,
        save,
        form=form,
        title=f"Issue the invoices for {month:%B %Y}",
        submit="Issue the invoices",
        back=back,
        done="The invoices have been issued.",
    )


@allow(*SETTLEMENT_STAFF, by_utility=True)
def pay(request: HttpRequest, actor: Actor, month: date) -> HttpResponse:
    issued = in_order(invoices.invoices_for(actor).filter(month=month))
    form = bound(request, forms.PaymentsForm, invoices=issued, initial={"paid_on": timezone.localdate()})

    def save(data: dict[str, Any]) -> None:
        references: dict[Invoice, str] = form.references()
        total = money(record_payments(actor, references, paid_on=data["paid_on"]))
        messages.success(
            request, f"Payment has been recorded for {count(len(references), 'invoice')}, totaling {total}."
        )

    return form_page(
        request,
        form,
        save,
        title=f"Payments for {month:%B %Y}",
        submit="Mark selected invoices as paid",
        back=actor.url("month", month),
        template="settlement/payments.html",
        repeatable=True,
    )


@allow(*SETTLEMENT_READERS, by_utility=True)
def payable(request: HttpRequest, actor: Actor, month: date) -> HttpResponse:
    return sheet_download(
        payable_sheet(actor.tenant, month, actor), f"accounts payable {month:%Y-%m}", "xlsx"
    )


@allow(*SETTLEMENT_STAFF)
def packet(request: HttpRequest, actor: Actor, month: date) -> HttpResponse:
    if request.method == "POST":
        return button_action(request, lambda: packets.ask_for_packet(actor, month), back=request.path)
    found = packets.current_packet(actor.tenant, month)
    is_at_work = found and found.state in (packets.State.WAITING, packets.State.PACKING)
    context = {"month": month, "packet": found, "is_at_work": is_at_work}
    return render(request, "settlement/packet.html", context)


@allow(*SETTLEMENT_STAFF)
def packet_file(request: HttpRequest, actor: Actor, month: date) -> HttpResponseBase:
    found = packets.current_packet(actor.tenant, month)
    if found and found.state == packets.State.READY and found.upload:
        return uploads.serve(found.upload)
    return redirect(actor.url("packet", month))
