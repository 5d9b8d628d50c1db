"""The manager's and the utility's acts on applications."""

from typing import Any
from uuid import UUID

from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from auctions.pages import auction_check, auction_form, by_product
from auctions.selectors import auction_for
from formats.text import listed, money
from qualification import (
    associations,
    checking,
    correcting,
    deciding,
    deficiencies,
    enquiries,
    forms,
    instrument_changes,
    sanctions,
    security,
    sending,
)
from qualification.cap_sharing import explained_to_manager
from qualification.caps import caps_of
from qualification.extraordinary_event import declare_extraordinary_event
from qualification.reviewing.views import application_form, verdict_form
from qualification.same_day import twins_of
from qualification.selectors import application_for
from qualification.ties.forms import first_draft
from tenants.access import allow
from tenants.actors import Actor
from tenants.fields import ReasonForm
from tenants.models import BUYERS, Role
from tenants.now import now
from tenants.pages import bound


@allow(Role.MANAGER)
def deficiency(request: HttpRequest, actor: Actor, auction_id: UUID, application_id: UUID) -> HttpResponse:
    application = application_for(actor, auction_for(actor, auction_id), application_id)
    return verdict_form(
        request,
        actor,
        application,
        bound(request, forms.DeficiencyForm, application=application),
        lambda data: deficiencies.send_deficiency_notice(
            actor,
            application,
            {key: text for key, text in data.items() if text and key != "answer_by"},
            answer_by=data["answer_by"],
        ),
        title="Deficiency notice",
        intro=deficiencies.consequences(application, now()),
        submit="Send the notice",
        done="The deficiency notice is sent.",
    )


@allow(Role.MANAGER)
def decide(request: HttpRequest, actor: Actor, auction_id: UUID, application_id: UUID) -> HttpResponse:
    application = application_for(actor, auction_for(actor, auction_id), application_id)
    initial = (
        {"eligibility": application.eligibility or deciding.room_for(application) or None}
        if application.part == 2
        else {}
    )
    recorded = f"It is recorded as {application.status}. " if application.is_decided else ""
    return verdict_form(
        request,
        actor,
        application,
        bound(request, forms.DecisionForm, part=application.part, initial=initial),
        lambda data: deciding.decide(actor, application, **data),
        title=f"Decide Part {application.part}",
        intro=f"{recorded}The applicant hears nothing until you send the decisions, and until then you can "
        "change this one.",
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
            forms.DecisionCorrectionForm,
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
        done="The decision is corrected.",
    )


@allow(*BUYERS)
def assess(request: HttpRequest, actor: Actor, auction_id: UUID, application_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    application = get_object_or_404(auction.applications, pk=application_id, part=1, submissions__number=1)
    return application_form(
        request,
        application,
        bound(request, forms.AssessmentForm, application=application, initial=model_to_dict(application)),
        lambda data: deciding.assess_credit(actor, application, **data),
        title="Credit assessment",
        submit="Save the assessment",
        done="Assessment saved.",
    )


@allow(Role.MANAGER)
def record_security(
    request: HttpRequest, actor: Actor, auction_id: UUID, application_id: UUID
) -> HttpResponse:
    application = application_for(actor, auction_for(actor, auction_id), application_id)
    said = application.submitted
    names = {
        "kind": "security_kind",
        "amount": "security_amount",
        "issuer": "security_issuer",
        "expires_on": "security_expiry",
    }
    first = not application.auction.instruments.filter(company=application.company).exists()
    return application_form(
        request,
        application,
        bound(request, forms.InstrumentForm, initial={k: said.get(v) for k, v in names.items() if first}),
        lambda data: security.record_instrument(actor, application.auction, application.company, data),
        title="Security received",
        intro="Record what actually arrived, which may differ from what the application says.",
        submit="Record",
        done="Recorded.",
    )


@allow(Role.MANAGER)
def bidder_security(request: HttpRequest, actor: Actor, auction_id: UUID, bidder_id: UUID) -> HttpResponse:
    """A bidder that was registered directly has no application to record it on."""
    auction = auction_for(actor, auction_id)
    bidder = get_object_or_404(auction.bidders, pk=bidder_id)
    held = sum(item.balance for item in security.lasting_instruments(auction, bidder.company))
    needed = bidder.eligibility * caps_of(auction, bidder.company).security_per_tranche
    return auction_form(
        request,
        auction,
        bound(request, forms.InstrumentForm),
        lambda data: security.record_instrument(actor, auction, bidder.company, data),
        title=f"Security received: {bidder}",
        intro=f"Its eligibility of {bidder.eligibility} needs {money(needed, 0)}, "
        f"and {money(held, 0)} counts so far.",
        submit="Record",
        back="bidders",
        done="Recorded.",
    )


@allow(Role.MANAGER)
def remove_security(
    request: HttpRequest, actor: Actor, auction_id: UUID, instrument_id: UUID
) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    instrument = get_object_or_404(auction.instruments, pk=instrument_id)
    return auction_form(
        request,
        auction,
        bound(request, ReasonForm),
        lambda data: security.remove_instrument(actor, instrument, data["reason"]),
        title=f"Remove an entry of {instrument.company}",
        submit="Remove the entry",
        back="applications",
        done="Entry removed.",
    )


@allow(Role.MANAGER)
def enquire(request: HttpRequest, actor: Actor, auction_id: UUID, application_id: UUID) -> HttpResponse:
    application = application_for(actor, auction_for(actor, auction_id), application_id)
    return application_form(
        request,
        application,
        bound(request, forms.EnquiryForm),
        lambda data: enquiries.request_information(actor, application.auction, application.company, **data),
        title="Request information",
        submit="Send the request",
        done="Request sent.",
    )


@allow(*BUYERS)
def sanction(request: HttpRequest, actor: Actor, auction_id: UUID, application_id: UUID) -> HttpResponse:
    application = application_for(actor, auction_for(actor, auction_id), application_id)
    return application_form(
        request,
        application,
        bound(request, forms.SanctionForm, auction=application.auction),
        lambda data: sanctions.impose(actor, application.auction, application.company, **data),
        title="Sanction",
        intro=sanctions.consequences(application.auction),
        submit="Impose the sanction",
        done="Sanction imposed.",
    )


@allow(*BUYERS)
def lift_sanction(request: HttpRequest, actor: Actor, auction_id: UUID, sanction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    found = get_object_or_404(auction.sanctions, pk=sanction_id)
    return auction_form(
        request,
        auction,
        bound(request, forms.RefusalForm),
        lambda data: sanctions.lift(actor, found, data["reason"]),
        title=f"Lift the sanction on {found.company}",
        intro="A bidder that lost its registration must then be registered again, on the Bidders page."
        if auction.is_preparing
        else "Default bids that were entered while it was barred stand.",
        submit="Lift",
        back="sanctions" if auction.started_at else "applications",
        done="Sanction lifted.",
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
        done="The decisions are sent.",
    )


@allow(Role.MANAGER)
def rule_on_group(
    request: HttpRequest, actor: Actor, auction_id: UUID, case_id: UUID | None = None
) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    case = get_object_or_404(auction.association_cases, pk=case_id) if case_id else None
    is_joint = auction.rules.joint_association_review

    def save(data: dict[str, Any]) -> None:
        companies = {name: list(data[name]) for name in ("members", "excluded")}
        associations.rule_on_group(actor, auction, **data | companies, ask_utility=True)

    return auction_form(
        request,
        auction,
        bound(request, forms.GroupForm, auction=auction, initial=first_draft(case) if case else {}),
        save,
        title="Rule on an association",
        intro="With no restriction marked, the members bid independently."
        + " It takes effect once the utility agrees." * is_joint,
        submit="Send to the utility" if is_joint else "Record the ruling",
        back="associations" if case else "applications",
        done="Ruling recorded.",
    )


@allow(Role.MANAGER)
def withdraw_ruling(request: HttpRequest, actor: Actor, auction_id: UUID, group_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    group = get_object_or_404(auction.groups, pk=group_id)
    return auction_form(
        request,
        auction,
        bound(request, forms.RefusalForm),
        lambda data: associations.withdraw_ruling(actor, group, data["reason"]),
        title="Withdraw the ruling",
        submit="Withdraw",
        back="applications",
        done="Ruling withdrawn.",
    )


@allow(Role.UTILITY)
def decide_on_change(request: HttpRequest, actor: Actor, auction_id: UUID, change_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    proposal = get_object_or_404(auction.instrument_changes, pk=change_id)
    is_alternate = proposal.kind == proposal.Kind.ALTERNATE_GUARANTY
    return auction_form(
        request,
        auction,
        bound(request, forms.GuarantyDecisionForm if is_alternate else forms.ProposalDecisionForm),
        lambda data: instrument_changes.decide_on(actor, proposal, **data),
        title=f"{proposal.get_kind_display()}: {proposal.company if is_alternate else 'proposed change'}",
        intro=proposal.wording,
        template="qualification/decide_change.html",
        proposal=proposal,
        submit="Record the decision",
        back="applications",
        done="Decision recorded.",
    )


@allow(Role.MANAGER)
def extraordinary_event(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)

    def save(data: dict[str, Any]) -> None:
        ranges = {code: (low, data[f"max_{code}"]) for code, low in by_product(data, "min").items()}
        declare_extraordinary_event(
            actor,
            auction,
            ranges=ranges,
            offers_due=data["offers_due"],
            reason=data["reason"],
            ask_utility=True,
        )

    waits = auction.rules.event_needs_utility

    return auction_form(
        request,
        auction,
        bound(request, forms.ExtraordinaryEventForm, auction=auction),
        save,
        title="Extraordinary event",
        intro="This revises the starting-price ranges. Starting prices are cleared, and every bidder that "
        "made an indicative offer must make a new one and be registered again."
        + " Nothing changes until the utility agrees."
        * waits,
        submit="Send to the utility" if waits else "Revise the ranges",
        done="The ranges are revised, and new offers are asked for.",
    )
