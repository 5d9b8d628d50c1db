"""Steps that wait for a second person."""

from uuid import UUID

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from tenants.access import allow
from tenants.actors import Actor
from tenants.models import BACK_OFFICE, BUYERS, UTILITY_STAFF, Person, Role
from tenants.pages.actions import bound, button_action, form_page
from tenants.pages.fields import long_text
from tenants.safeguards import proposals


class CommentForm(forms.Form):
    comment = long_text(
        "Reason", max_length=500, rows=2, help_text="Recorded in the audit log and shown to the proposer."
    )


@allow(*BUYERS, *BACK_OFFICE, by_utility=True)
def index(request: HttpRequest, actor: Actor) -> HttpResponse:
    rows = [(each, each.is_waiting and proposals.why_stale(each)) for each in proposals.proposals_for(actor)]
    return render(request, "tenants/proposals.html", {"proposals": rows})


@allow(*BUYERS, *BACK_OFFICE, by_utility=True)
def proposal(request: HttpRequest, actor: Actor, proposal_id: UUID) -> HttpResponse:
    found = proposals.proposal_for(actor, proposal_id)
    if request.method == "POST":
        return button_action(
            request,
            lambda: proposals.approve(actor, found),
            back=request.path,
            done="The proposal was approved and carried out.",
        )
    context = {
        "proposal": found,
        "intent": found.shown,
        "is_own": found.by == actor.person,
        "may_approve": proposals.may_approve(actor, found),
        "stale": found.is_waiting and proposals.why_stale(found),
        "sponsors": Person.objects.filter(pk__in=proposals.sponsors_of(found)),
        "approvers": proposals.approvers_of(found),
    }
    return render(request, "tenants/proposal.html", context)


@allow(Role.MANAGER, *UTILITY_STAFF, by_utility=True)
def turn_down(request: HttpRequest, actor: Actor, proposal_id: UUID) -> HttpResponse:
    found = proposals.proposal_for(actor, proposal_id)
    verb = "Withdraw" if found.by == actor.person else "Reject"
    return form_page(
        request,
        bound(request, CommentForm),
        lambda data: proposals.turn_down(actor, found, data["comment"]),
        title=f"{verb} the proposal",
        intro=found.intent.title,
        submit=f"{verb} proposal",
        back=actor.url("proposal", found.pk),
    )
