from decimal import Decimal
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from credit.calls import issuing, surplus
from credit.calls.status import demands_of
from credit.models import MarginCall, SurplusRequest
from credit.selectors import BOTH_SIDES, counterparty_for, rows_for, todays_book
from formats.values.text import money
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import CREDIT_STAFF, Role
from tenants.pages.actions import bound, form_page
from tenants.pages.fields import AmountField, DayField, long_text


class _AmountForm(forms.Form):
    amount = AmountField(label="Amount, $", min_value=Decimal("0.01"), max_digits=16, decimal_places=2)


class _CallForm(_AmountForm):
    due_on = DayField(label="Due date")


class _ReasonForm(forms.Form):
    reason = long_text("Reason", max_length=500, help_text="Both the supplier and the utility can read it.")


@allow(*CREDIT_STAFF, by_utility=True)
def issue(
    request: HttpRequest, actor: Actor, company_id: UUID, utility_id: UUID | None = None
) -> HttpResponse:
    book = todays_book(actor)
    party = counterparty_for(actor, book, company_id, utility_id)
    if not book.terms:
        raise Http404
    appraisal, demands = book.appraise(party), demands_of(actor.tenant, book.on)[party.key]
    if not (most := demands.still_to_call(appraisal.result.shortfall, appraisal.inputs.terms)):
        messages.info(request, issuing.why_no_call(appraisal, demands))
        return redirect(party.url())
    called = f" Earlier calls for {money(demands.called)} are outstanding." if demands.called else ""
    return form_page(
        request,
        bound(request, _CallForm, initial={"amount": f"{most:,}", "due_on": issuing.usual_due_date(book)}),
        lambda data: redirect(actor.url("margin-call", issuing.issue_call(actor, party.key, **data).pk)),
        title=f"Issue a margin call: {party}",
        intro=f"Today {money(appraisal.result.required)} is required and {money(appraisal.result.held)} is "
        f"held.{called} You can call up to {money(most)}. You will review the call before it is sent.",
        submit="Issue the call",
        back=party.url(),
        done="The margin call has been issued, and the supplier has been notified.",
    )


@allow(*BOTH_SIDES, by_utility=True)
def call(request: HttpRequest, actor: Actor, call_id: UUID) -> HttpResponse:
    found, book = get_object_or_404(rows_for(actor, MarginCall), pk=call_id), todays_book(actor)
    party, status = book.counterparties.get(found.key), issuing.status_of(found, book.on)
    context: dict[str, Any] = {"call": found, "status": status, "party": party}
    if party and status.is_open:
        context["agreements"] = list(
            {each.agreement for each in party.remaining if each.agreement.is_in_force}
        )
        context["post_url"] = party.url("post-collateral")
        if book.terms and not actor.company:
            context["today"] = book.appraise(party).result
    return render(request, "credit/call.html", context)


@allow(*CREDIT_STAFF, by_utility=True)
def withdraw(request: HttpRequest, actor: Actor, call_id: UUID) -> HttpResponse:
    found = get_object_or_404(rows_for(actor, MarginCall), pk=call_id)
    return form_page(
        request,
        bound(request, _ReasonForm),
        lambda data: issuing.withdraw_call(actor, found, **data),
        title=f"Withdraw the margin call: {found.company}",
        intro=f"The supplier will no longer have to meet the call for {money(found.amount)}. To change a "
        "call's amount or due date, withdraw it and issue another.",
        submit="Withdraw the call",
        back=actor.url("margin-call", found.pk),
        done="The call has been withdrawn, and the supplier has been notified.",
    )


@allow(Role.BIDDER)
def request_surplus(
    request: HttpRequest, actor: Actor, company_id: UUID, utility_id: UUID | None = None
) -> HttpResponse:
    book = todays_book(actor)
    party = counterparty_for(actor, book, company_id, utility_id)
    if not book.terms:
        raise Http404
    most = book.appraise(party).result.returnable
    return form_page(
        request,
        bound(request, _AmountForm, initial={"amount": f"{most:,}"}),
        lambda data: surplus.request_surplus(actor, utility_id, **data),
        title="Request the return of collateral",
        intro=f"Up to {money(most)} is returnable today. The utility reviews each request.",
        submit="Send the request",
        back=party.url(),
        done="Your request has been sent to the utility.",
    )


@allow(Role.BIDDER, *CREDIT_STAFF, by_utility=True)
def end_request(request: HttpRequest, actor: Actor, surplus_id: UUID) -> HttpResponse:
    found = get_object_or_404(rows_for(actor, SurplusRequest), pk=surplus_id)
    verb, done = ("Withdraw", "withdrawn") if actor.company else ("Decline", "declined")
    return form_page(
        request,
        bound(request, _ReasonForm),
        lambda data: surplus.end_request(actor, found, **data),
        title=f"{verb} the request to return {money(found.amount)}",
        submit=f"{verb} the request",
        back=found.counterparty_url,
        done=f"The request has been {done}.",
    )
