"""The supplier's side."""

from collections.abc import Iterator
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from auctions.calendar.scheduling import calendar_of
from auctions.changes import changing
from auctions.models import Auction
from auctions.pages import auction_form
from auctions.selectors import auction_for
from qualification import inquiries, selectors
from qualification.applications import applying
from qualification.applications.answers import ApplicationForm
from qualification.applications.cap_sharing import explained_to_member
from qualification.applications.forms import AnswerForm
from qualification.applications.indicative_offers import asked_names, check_offer
from qualification.applications.list_destruction import notice_as_kept
from qualification.applications.questions import ApplicationQuestion, sections_of
from qualification.applications.returning import earlier_part1
from qualification.applications.same_day import auctions_sharing_part1, filed_elsewhere
from qualification.applications.upkeep_views import upkeep_context
from qualification.applications.warnings import applicant_warnings
from qualification.applications.windows import deadline_of, is_revisable, open_sections, require_window
from qualification.associations import rulings
from qualification.credit import instrument_changes
from qualification.credit.caps import caps_of, group_of, hold_until
from qualification.credit.forms import ProposalForm
from qualification.credit.proposal_windows import for_alternates, for_changes
from qualification.models import Application
from qualification.reviewing.sending import present_terms
from tenants.access import allow
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.files.uploads import discarded_on_failure, store_document
from tenants.models import Role, Upload
from tenants.notices.sending import has_utility
from tenants.now import now
from tenants.pages.actions import bound, button_action
from tenants.pages.stale_forms import carry, opened_with
from tenants.safeguards.warnings import InputWarning


def own_applications(request: HttpRequest, actor: Actor, auction: Auction) -> HttpResponse:
    company, calendar = actor.own_company, calendar_of(auction)
    group = group_of(auction, company)
    parts = []
    for number in (1, 2) if calendar else ():
        application = selectors.own_application(actor, auction, number)
        closed_because = ""
        try:
            if application and application.status != Application.Status.DECLINED:
                open_sections(application, now())
            else:
                require_window(auction, company, number, now())
        except Refused as refusal:
            closed_because = refusal.message
        parts.append(
            {
                "number": number,
                "application": application,
                "notice": application and _as_it_stands(application),
                "closed_because": closed_because,
                "closes": deadline_of(auction, company, number),
                "is_revisable": application and is_revisable(application, now()),
                "filed_elsewhere": number == 1 and filed_elsewhere(auction, company),
            }
        )
    context = {
        "auction": auction,
        "parts": parts,
        "earlier": earlier_part1(auction, company),
        "qualified": selectors.qualified_list_for(actor, auction),
        "changes": selectors.instrument_changes_for(actor, auction),
        "enquiries": auction.enquiries.filter(company=company),
        "instruments": auction.instruments.filter(company=company),
        "ruling": group and rulings.ruling_in_words(group, company),
        "same_day": auctions_sharing_part1(auction) if auction.is_preparing else [],
        # Once it is qualified, its Part 1 notice says this.
        "sharing": []
        if selectors.is_qualified(auction, company) or selectors.is_out(auction, company)
        else explained_to_member(auction, company),
        "may_propose": (window := for_changes(auction)) and window.includes(now()),
        "alternate_window": (window := for_alternates(auction)),
        "alternates_closed": window and now() >= window.closes,
        "may_submit_alternate": window and window.includes(now()),
    }
    return render(request, "qualification/own.html", context | upkeep_context(actor, auction))


def _as_it_stands(application: Application) -> dict[str, Any]:
    is_accepted = application.status_as_told == Application.Status.ACCEPTED
    return notice_as_kept(application) | (present_terms(application) if is_accepted else {})


@allow(Role.BIDDER)
def start(
    request: HttpRequest, actor: Actor, auction_id: UUID, part: int, confirming: bool = False
) -> HttpResponse:
    auction = auction_for(actor, auction_id)

    def begin() -> HttpResponse | None:
        if applying.start(actor, auction, part, confirming=confirming).status == Application.Status.DRAFT:
            return redirect(actor.url(f"part{part}", auction_id))
        return None

    return button_action(request, begin, back=actor.url("applications", auction_id))


@allow(Role.BIDDER)
def decline(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    return button_action(
        request, lambda: applying.decline(actor, auction), back=actor.url("applications", auction_id)
    )


@allow(Role.BIDDER)
def reopen(request: HttpRequest, actor: Actor, auction_id: UUID, part: int) -> HttpResponse:
    auction = auction_for(actor, auction_id)

    def begin() -> HttpResponse:
        applying.reopen(actor, auction, part)
        return redirect(actor.url(f"part{part}", auction_id))

    return button_action(request, begin, back=actor.url("applications", auction_id))


@allow(Role.BIDDER)
def discard(request: HttpRequest, actor: Actor, auction_id: UUID, part: int) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    return button_action(
        request,
        lambda: applying.discard_changes(actor, auction, part),
        back=actor.url("applications", auction_id),
        done="Your changes were discarded. Your last submission stands.",
    )


@allow(Role.BIDDER)
def fill_in(request: HttpRequest, actor: Actor, auction_id: UUID, part: int) -> HttpResponse:
    auction, overview = auction_for(actor, auction_id), actor.url("applications", auction_id)
    application = selectors.own_application(actor, auction, part)
    if application is None:
        return redirect(overview)
    check, warnings = False, list[InputWarning]()
    try:
        sections = open_sections(application, now())
        if request.method == "POST":
            with discarded_on_failure():
                application, is_whole = _save(request, actor, application, sections)
            if "submit" not in request.POST or not is_whole:
                messages.success(request, "Your draft is saved, but it has not been submitted yet.")
                return redirect(request.path)
            warnings = list(applicant_warnings(application)) if "security" in sections else []
            if {warning.key for warning in warnings} <= set(request.POST.getlist("warned")):
                warnings = []
                applying.submit(actor, auction, part)
                messages.success(request, f"Part {part} has been submitted.")
                return redirect(overview)
    except applying.Incomplete as refusal:
        check = True
        messages.error(request, refusal.message)
    except Refused as refusal:
        messages.error(request, refusal.message)
        return redirect(overview)
    carry(request, application.answers)
    return render(
        request,
        "qualification/form.html",
        _form_context(application, sections, check) | {"warnings": warnings},
        status=400 if check or warnings else 200,
    )


def _save(
    request: HttpRequest, actor: Actor, application: Application, sections: list[str]
) -> tuple[Application, bool]:
    """A refused file costs nothing that was typed. It stops a submission, as does a colleague's change."""
    questions = [q for s in sections_of(application) if s.key in sections for q in s.questions]
    added: dict[str, list[Upload]] = {}
    is_whole, removed = True, frozenset(request.POST.getlist("remove"))
    for name in (question.name for question in questions if question.kind == "files"):
        for file in request.FILES.getlist(name):
            try:
                added.setdefault(name, []).append(store_document(actor, file))
            except Refused as refusal:
                is_whole = False
                messages.error(request, refusal.message)
    with changing(actor, application.auction):
        application.refresh_from_db(fields=["answers"])
        typed = dict(_typed(request, application, questions))
        saved = applying.save_draft(
            actor, application.auction, application.part, typed, added=added, removed=removed
        )
    return saved, is_whole and len(typed) == len(questions)


def _typed(
    request: HttpRequest, application: Application, questions: list[ApplicationQuestion]
) -> Iterator[tuple[str, Any]]:
    """The typed answers, without those that a colleague has changed since the page was opened."""
    opened = opened_with(request)
    for question in questions:
        name = question.name
        yours = request.POST.getlist(name) if question.kind == "several" else request.POST.get(name, "")
        stored = application.answers.get(name) or ""
        if opened is not None and (opened.get(name) or "") != stored != (yours or ""):
            note = (
                f"“{question.label}” was changed after you opened this page, and the newer answer was kept."
            )
            is_edited = question.kind != "files" and (yours or "") != (opened.get(name) or "")
            messages.warning(request, f"{note} You had entered: {yours or 'nothing'}" if is_edited else note)
        else:
            yield name, yours


def _form_context(application: Application, sections: list[str], check: bool) -> dict[str, Any]:
    auction, form = application.auction, ApplicationForm(application, check=check)
    notes = [item for item in application.deficiencies.all() if item.is_open(now())]
    context: dict[str, Any] = {
        "auction": auction,
        "application": application,
        "closes": deadline_of(auction, application.company, application.part),
        "faulty": [part for part in form.parts if part.key in set(form.faulty_sections()) & set(sections)],
        "is_partial": len(sections) < len(form.parts),
        "locked_faults": [
            part.title for part in form.parts if part.key in set(form.faulty_sections()) - set(sections)
        ],
        "sections": [
            (part, [(q, form[q.name]) for q in part.questions], [n for n in notes if n.section == part.key])
            for part in form.parts
            if part.key in sections
        ],
    }
    if application.part == 2:
        context |= _offer_context(auction, application, application.answers) | {
            "hold_until": hold_until(auction),
            "sharing": explained_to_member(auction, application.company),
        }
        products = sorted(auction.products.all(), key=lambda product: product.utility.casefold())
        context["offer_rows"] = [
            {"product": product, "boxes": [form[name] for name in asked_names(product)]}
            for product in products
        ]
    return context


def _offer_context(auction: Auction, application: Application, answers: Any) -> dict[str, Any]:
    caps = caps_of(auction, application.company)
    offer = check_offer(auction, caps, answers, application.offer_ceiling)
    # A product's fault opens with its code, and stands beside its box. The total's stands beside the total.
    codes = tuple(f"{product.code}:" for product in auction.products.all())
    box_faults = {name: fault for name, fault in offer.faults.items() if fault.startswith(codes)}
    total_faults = [fault for name, fault in offer.faults.items() if name not in box_faults]
    return {
        "caps": caps,
        "limit": min(caps.most, application.offer_ceiling or caps.most),
        "offer": offer,
        "box_faults": box_faults,
        "total_faults": total_faults,
    }


@allow(Role.BIDDER)
def check_as_typed(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    application = selectors.own_application(actor, auction, 2)
    if application is None:
        raise Http404
    answers = request.POST or application.answers
    return render(request, "qualification/offer_check.html", _offer_context(auction, application, answers))


@allow(Role.BIDDER)
def propose_change(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)

    def save(data: dict[str, Any]) -> None:
        redline = data["file"] and store_document(actor, data["file"])
        instrument_changes.propose(
            actor, auction, kind=data["kind"], wording=data["wording"], redline=redline
        )

    return auction_form(
        request,
        auction,
        bound(request, ProposalForm, auction=auction),
        save,
        title="Propose a change to a credit instrument",
        submit="Send to the utility" if has_utility(actor.tenant) else "Send the proposal",
        back="applications",
        done="Proposal sent.",
    )


@allow(Role.BIDDER)
def answer(
    request: HttpRequest, actor: Actor, auction_id: UUID, enquiry_id: UUID | None = None
) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    enquiry = (
        get_object_or_404(auction.enquiries, pk=enquiry_id, company=actor.own_company) if enquiry_id else None
    )

    def save(data: dict[str, Any]) -> None:
        document = data["file"] and store_document(actor, data["file"])
        inquiries.answer_enquiry(actor, auction, enquiry, answer=data["answer"], document=document)

    return auction_form(
        request,
        auction,
        bound(request, AnswerForm),
        save,
        title="Answer a request for information" if enquiry else "Report a change of status",
        intro=enquiry.question
        if enquiry
        else "Report any change that makes your application inaccurate, such as a new "
        "rating, owner or association.",
        submit="Send to the manager",
        back="applications",
        done="Your statement has been sent to the manager.",
    )
