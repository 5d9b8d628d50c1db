"""The manager's and the utility's acts on applications."""

from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse

from auctions.pages import auction_check
from auctions.selectors import auction_for
from formats.values.text import listed
from qualification import inquiries
from qualification.applications.cap_sharing import explained_to_manager
from qualification.applications.same_day import twins_of
from qualification.reviewing import checking, correcting, deciding, deficiencies, sending
from qualification.reviewing.forms import (
    DecisionCorrectionForm,
    DecisionForm,
    DeficiencyForm,
    EnquiryForm,
)
from qualification.reviewing.views import application_form, verdict_form
from qualification.selectors import application_for
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import Role
from tenants.now import now
from tenants.pages.actions import bound


@allow(Role.MANAGER)
def deficiency(request: HttpRequest, actor: Actor, auction_id: UUID, application_id: UUID) -> HttpResponse:
    application = application_for(actor, auction_for(actor, auction_id), application_id)
    return verdict_form(
        request,
        actor,
        application,
        bound(request, DeficiencyForm, application=application),
        lambda data: deficiencies.send_deficiency_notice(
            actor,
            application,
            {key: text for key, text in data.items() if text and key != "answer_by"},
            answer_by=data["answer_by"],
        ),
        title="Deficiency notice",
        intro=deficiencies.consequences(application, now()),
        submit="Send the notice",
        done="The deficiency notice has been sent.",
    )


@allow(Role.MANAGER)
def decide(request: HttpRequest, actor: Actor, auction_id: UUID, application_id: UUID) -> HttpResponse:
    application = application_for(actor, auction_for(actor, auction_id), application_id)
    initial = (
        {"eligibility": application.eligibility or deciding.room_for(application) or None}
        if application.part == 2
        else {}
    )
    recorded = (
        f"The application is currently recorded as {application.status}. " if application.is_decided else ""
    )
    return verdict_form(
        request,
        actor,
        application,
        bound(request, DecisionForm, part=application.part, initial=initial),
        lambda data: deciding.decide(actor, application, **data),
        title=f"Decide Part {application.part}",
        intro=f"{recorded}The applicant is not notified until you send the decisions. Until then, you can "
        "change this decision.",
        template="qualification/decide.html",
        application=application,
        obstacles=list(deciding.obstacles(application, initial.get("eligibility"))),
        sharing=explained_to_manager(application.auction, application.company),
        submit="Record the decision",
        done="Decision recorded. Send the decisions from the Applications page.",
    )


@allow(Role.MANAGER)
def correct_decision(
    request: HttpRequest, actor: Actor, auction_id: UUID, application_id: UUID
) -> HttpResponse:
    application = application_for(actor, auction_for(actor, auction_id), application_id)
    is_rejected = application.status == application.Status.REJECTED
    with_deadline = correcting.may_get_more_time(application)
    initial: dict[str, Any] = {
        "accept": "no" if is_rejected else "yes",
        "grounds": application.decision_reason if is_rejected else "",
        "due_at": correcting.suggested_deadline(application, now()) if with_deadline else None,
    }
    if application.part == 2:
        initial["eligibility"] = application.present_eligibility or deciding.room_for(application) or None
    intro = "Use this if the decision was wrong, or has been changed on appeal."
    if twins := twins_of(application):
        intro += f" The correction also applies to {listed(twin.auction.name for twin in twins)}."
    return application_form(
        request,
        application,
        bound(
            request,
            DecisionCorrectionForm,
            part=application.part,
            with_deadline=with_deadline,
            initial=initial,
        ),
        lambda data: correcting.correct_decision(actor, application, **data),
        title=f"Correct the Part {application.part} decision",
        intro=intro,
        template="qualification/decide.html",
        application=application,
        obstacles=list(deciding.obstacles(application, initial.get("eligibility"))) if is_rejected else [],
        sharing=explained_to_manager(application.auction, application.company),
        submit="Correct the decision",
        done="The decision has been corrected.",
    )


@allow(Role.MANAGER)
def enquire(request: HttpRequest, actor: Actor, auction_id: UUID, application_id: UUID) -> HttpResponse:
    application = application_for(actor, auction_for(actor, auction_id), application_id)
    return application_form(
        request,
        application,
        bound(request, EnquiryForm),
        lambda data: inquiries.request_information(actor, application.auction, application.company, **data),
        title="Request information",
        submit="Send the request",
        done="Request sent.",
    )


@allow(Role.MANAGER)
def send_decisions(request: HttpRequest, actor: Actor, auction_id: UUID, part: int) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    return auction_check(
        request,
        actor,
        auction,
        lambda current, _: checking.decisions(current, part),
        lambda _: sending.send_decisions(actor, auction, part),
        title=f"Send the Part {part} decisions",
        submit="Send the decisions",
        back="applications",
        done="The decisions have been sent.",
    )
