from collections.abc import Callable
from typing import Any
from uuid import UUID

from django import forms
from django.http import Http404, HttpRequest, HttpResponse

from auctions.changes import changing
from auctions.selectors import auction_for
from qualification.contacts.named import named_contacts
from qualification.models import Application
from qualification.reviewing import agreements, completeness, unanswered
from qualification.reviewing.forms import RefusalForm
from qualification.security import wiring
from qualification.selectors import application_for
from tenants.access import allow
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import BUYERS, Role
from tenants.pages.actions import bound, form_page
from tenants.pages.fields import long_text, yes_or_no


class AgreementRulingForm(forms.Form):
    approved = yes_or_no("Ruling", "Approve the agreement", "Do not approve the agreement")
    reason = long_text("Reason", help_text="The applicant receives this reason immediately, with the ruling.")


class WiringForm(forms.Form):
    instructions = long_text(
        "Where to wire the cash",
        rows=6,
        help_text="Enter the bank, routing number, account and reference. The applicant signs in to "
        "read them; they are not emailed.",
    )


def application_form(
    request: HttpRequest,
    application: Application,
    form: forms.BaseForm,
    save: Callable[[dict[str, Any]], object],
    /,
    *,
    title: str,
    **page: Any,
) -> HttpResponse:
    auction = application.auction
    back = auction.tenant.url("application", auction.pk, application.pk)
    return form_page(
        request, form, save, title=f"{title}: {application.company}", back=back, auction=auction, **page
    )


def verdict_form(
    request: HttpRequest,
    actor: Actor,
    application: Application,
    form: forms.BaseForm,
    save: Callable[[dict[str, Any]], object],
    /,
    **page: Any,
) -> HttpResponse:
    """A verdict on one submission must not fall on another that came in while its page was open."""
    submissions = application.submissions
    form.fields["read"] = forms.IntegerField(
        initial=submissions.count(), required=False, widget=forms.HiddenInput
    )

    def save_if_current(data: dict[str, Any]) -> None:
        with changing(actor, application.auction):
            if data["read"] not in (None, submissions.count()):
                raise Refused(
                    "The application was submitted again after you opened this page. Go back and read the "
                    "new submission first."
                )
            save({name: value for name, value in data.items() if name != "read"})

    return application_form(request, application, form, save_if_current, **page)


def review_context(actor: Actor, application: Application) -> dict[str, Any]:
    """For the application's own page."""
    context: dict[str, Any] = {}
    if actor.company or actor.has(*BUYERS):
        context["agreement"] = agreements.declared_agreement(application)
        context["agreement_ruling"] = agreements.ruling_on(application)
        if application.later_contacts:
            context["later_contacts"] = named_contacts(application.auction, application.company)
    if actor.has(Role.MANAGER) and application.auction.is_preparing:
        context["wiring"] = wiring.request_of(application)
        if unanswered.may_clear_obstacles(application):
            context["may_clear_obstacles"] = True
            context["unanswered"] = unanswered.unanswered_in_words(application)
            context["review_due"] = completeness.review_due(application)
    return context


@allow(Role.MANAGER)
def complete(request: HttpRequest, actor: Actor, auction_id: UUID, application_id: UUID) -> HttpResponse:
    application = application_for(actor, auction_for(actor, auction_id), application_id)
    return verdict_form(
        request,
        actor,
        application,
        bound(request, forms.Form),
        lambda _: completeness.send_complete_notice(actor, application),
        title="Notice of completeness",
        intro=f"The applicant is notified immediately that its Part {application.part} is complete and under "
        "review. You can still send a deficiency notice, and accept or reject the application.",
        template="qualification/complete.html",
        missing=completeness.what_is_missing(application),
        submit="Send the notice",
        done="The applicant has been notified that its application is complete.",
    )


@allow(Role.MANAGER)
def rule_on_agreement(
    request: HttpRequest, actor: Actor, auction_id: UUID, application_id: UUID
) -> HttpResponse:
    application = application_for(actor, auction_for(actor, auction_id), application_id)
    if not (declared := agreements.declared_agreement(application)):
        raise Http404
    return verdict_form(
        request,
        actor,
        application,
        bound(request, AgreementRulingForm),
        lambda data: agreements.rule_on_agreement(actor, application, **data),
        title="Bidding agreement",
        intro=f"The applicant declared: “{declared}”\n\nPart 1 cannot be accepted unless you approve this "
        "agreement. To have "
        "the partners share a cap, also rule on their association.",
        submit="Record the ruling",
        done="Ruling recorded.",
    )


@allow(Role.MANAGER)
def withdraw_notice(
    request: HttpRequest, actor: Actor, auction_id: UUID, application_id: UUID
) -> HttpResponse:
    application = application_for(actor, auction_for(actor, auction_id), application_id)
    return application_form(
        request,
        application,
        bound(request, RefusalForm),
        lambda data: unanswered.withdraw_notice(actor, application, data["reason"]),
        title="Withdraw the deficiency notice",
        intro="Use this if the notice was sent in error, or the deficiency was cured outside the auction "
        "system. The reopened sections close, and the "
        "last submission stands.",
        submit="Withdraw the notice",
        done="The notice has been withdrawn.",
    )


@allow(Role.MANAGER)
def send_wiring(request: HttpRequest, actor: Actor, auction_id: UUID, application_id: UUID) -> HttpResponse:
    application = application_for(actor, auction_for(actor, auction_id), application_id)
    last = wiring.last_instructions(actor.tenant)
    return application_form(
        request,
        application,
        bound(request, WiringForm, initial={"instructions": last}),
        lambda data: wiring.send_instructions(actor, application, data["instructions"]),
        title="Wiring instructions",
        intro="These are the instructions most recently sent to any applicant. Check that they are still "
        "correct."
        if last
        else "",
        submit="Send the instructions",
        done="The wiring instructions have been sent.",
    )
