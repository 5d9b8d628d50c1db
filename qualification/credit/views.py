"""A supplier submits its guarantor's own form of guaranty."""

from typing import Any
from uuid import UUID

from django import forms
from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from auctions.pages import auction_form
from auctions.selectors import auction_for
from qualification.credit import instrument_changes
from qualification.credit.forms import AssessmentForm, GuarantyDecisionForm, ProposalDecisionForm
from qualification.credit.instrument_changes import submit_alternate_guaranty
from qualification.reviewing import deciding
from qualification.reviewing.views import application_form
from tenants.access import allow
from tenants.actors import Actor
from tenants.files.uploads import DOCUMENT_HELP, store_document
from tenants.models import CREDIT_STAFF, Role
from tenants.notices.sending import has_utility
from tenants.pages.actions import bound
from tenants.pages.fields import long_text


class AlternateGuarantyForm(forms.Form):
    guarantor = forms.CharField(label="Guarantor's legal name", max_length=200)
    in_ordinary_use = forms.BooleanField(
        label="The guarantor already uses this form in its ordinary business", required=False
    )
    comparison = long_text(
        "Explain why you cannot use the standard form, and how this form gives substantially the same "
        "protection",
        rows=5,
        max_length=7000,
    )
    file = forms.FileField(label="Form of guaranty", help_text=DOCUMENT_HELP)


@allow(Role.BIDDER)
def alternate(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)

    def save(data: dict[str, Any]) -> None:
        said = {name: value for name, value in data.items() if name != "file"}
        submit_alternate_guaranty(actor, auction, form=store_document(actor, data["file"]), **said)

    return auction_form(
        request,
        auction,
        bound(request, AlternateGuarantyForm),
        save,
        title="Submit an alternate form of guaranty",
        intro="The utility decides whether you may use this form in place of the standard form. No other "
        "supplier sees it. If the form is rejected, you may submit a revised form until the deadline.",
        submit="Send to the utility" if has_utility(actor.tenant) else "Send the form",
        back="applications",
        done="Your form of guaranty has been sent.",
    )


@allow(*CREDIT_STAFF)
def assess(request: HttpRequest, actor: Actor, auction_id: UUID, application_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    application = get_object_or_404(auction.applications, pk=application_id, part=1, submissions__number=1)
    return application_form(
        request,
        application,
        bound(request, AssessmentForm, application=application, initial=model_to_dict(application)),
        lambda data: deciding.assess_credit(actor, application, **data),
        title="Credit assessment",
        submit="Save the assessment",
        done="Assessment saved.",
    )


@allow(Role.UTILITY, Role.CREDIT)
def decide_on_change(request: HttpRequest, actor: Actor, auction_id: UUID, change_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    proposal = get_object_or_404(auction.instrument_changes, pk=change_id)
    is_alternate = proposal.kind == proposal.Kind.ALTERNATE_GUARANTY
    return auction_form(
        request,
        auction,
        bound(request, GuarantyDecisionForm if is_alternate else ProposalDecisionForm),
        lambda data: instrument_changes.decide_on(actor, proposal, **data),
        title=f"{proposal.get_kind_display()}: {proposal.company if is_alternate else 'proposed change'}",
        intro=proposal.wording,
        template="qualification/decide_change.html",
        proposal=proposal,
        submit="Record the decision",
        back="applications",
        done="Decision recorded.",
    )
