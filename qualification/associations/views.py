"""The applicants' guide, the reviewers' cases, and the regulator's comments."""

from typing import Any
from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from auctions.pages import auction_form
from auctions.selectors import auction_for, real_auction_for
from formats.values.text import listed
from qualification.associations import cases, comments, forms, rulings
from qualification.associations.case_status import cases_for, reviewers, ruling_on
from qualification.associations.declaration import ASSOCIATION_KINDS
from qualification.associations.evidence import declared_by, summary_of
from qualification.associations.forms import GroupForm, first_draft
from qualification.associations.rulings import ruling_in_words
from qualification.associations.signs import part1_associations
from qualification.credit.caps import group_of
from qualification.reviewing.forms import (
    RefusalForm,
)
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import OVERSEERS, SUPPLIERS, Role
from tenants.notices.sending import overseers_in_words
from tenants.pages.actions import bound, form_page


@allow(*SUPPLIERS, *OVERSEERS)
def associations(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = real_auction_for(actor, auction_id)
    if company := actor.company:
        group = group_of(auction, company)
        context = {
            "auction": auction,
            "kinds": ASSOCIATION_KINDS,
            "ruling": group and ruling_in_words(group, company),
        }
        return render(request, "qualification/associations/guide.html", context)
    if not actor.has(*reviewers(auction)):
        raise Http404
    summaries = [summary_of(case) for case in cases_for(actor, auction)]
    # A match of names can miss, so the manager reads what every Part 1 says of other companies.
    submitted = auction.applications.filter(part=1, submissions__number=1).select_related("company")
    said = [(one, part1_associations(one.submitted)) for one in submitted] if actor.has(Role.MANAGER) else []
    return render(
        request,
        "qualification/associations/cases.html",
        {
            "auction": auction,
            "summaries": sorted(summaries, key=lambda summary: not summary.is_open),
            "named": [(application, declared) for application, declared in said if declared],
            "may_raise": auction.is_preparing and len(said) > 1,
        },
    )


@allow(Role.MANAGER)
def raise_case(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = real_auction_for(actor, auction_id)
    return auction_form(
        request,
        auction,
        bound(request, forms.CaseForm, auction=auction),
        lambda data: redirect(
            actor.url("association", auction.pk, cases.raise_case(actor, auction, **data).pk)
        ),
        title="Raise a possible association",
        intro=f"{listed(['The managers', *overseers_in_words(actor.tenant)])} are alerted, and see what "
        "these applicants declared about their associations. The applicants cannot be registered until "
        "there is a ruling."
        if auction.rules.joint_association_review
        else "A case collects the evidence for your ruling. Only managers can see the case.",
        submit="Raise the case",
        back="associations",
        done="The case has been raised.",
    )


@allow(*OVERSEERS, comments=True)
def case(request: HttpRequest, actor: Actor, auction_id: UUID, case_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    found = get_object_or_404(cases_for(actor, auction), pk=case_id)
    summary = summary_of(found)
    return form_page(
        request,
        bound(request, forms.CommentForm if actor.has(Role.MANAGER) else forms.ViewForm),
        lambda data: comments.comment(
            actor, auction, data["comment"], case=found, stance=data.get("stance", "")
        ),
        title=summary.names,
        submit="Add the comment",
        back=request.path,
        done="Your comment has been added.",
        template="qualification/associations/case.html",
        auction=auction,
        summary=summary,
        ruling=ruling_on(found),
        members=[
            (company, list(declared_by(found, company)), found.enquiries.filter(company=company))
            for company in found.members.all()
        ],
        comments=found.comments.select_related("by"),
    )


@allow(Role.MANAGER)
def ask(request: HttpRequest, actor: Actor, auction_id: UUID, case_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    found = get_object_or_404(auction.association_cases, pk=case_id)
    return form_page(
        request,
        bound(request, forms.AskForm, case=found),
        lambda data: cases.ask_members(actor, found, **data),
        title="Ask about a possible association",
        submit="Send the questions",
        back=actor.url("association", auction.pk, found.pk),
        done="The questions have been sent.",
        auction=auction,
    )


@allow(*comments.ON_THE_AUCTION, comments=True)
def on_the_auction(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = real_auction_for(actor, auction_id)
    return form_page(
        request,
        bound(request, forms.CommentForm),
        lambda data: comments.comment(actor, auction, data["comment"]),
        title="Regulator's comments",
        submit="Send the comment",
        back=request.path,
        done="Your comment has been sent.",
        template="qualification/associations/comments.html",
        auction=auction,
        comments=auction.comments.filter(case=None).select_related("by"),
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
        rulings.rule_on_group(actor, auction, **data | companies, ask_utility=True)

    return auction_form(
        request,
        auction,
        bound(request, GroupForm, auction=auction, initial=first_draft(case) if case else {}),
        save,
        title="Rule on an association",
        intro="If you select no restrictions, the members bid independently."
        + " The ruling takes effect once the utility agrees." * is_joint,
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
        bound(request, RefusalForm),
        lambda data: rulings.withdraw_ruling(actor, group, data["reason"]),
        title="Withdraw the ruling",
        submit="Withdraw the ruling",
        back="applications",
        done="Ruling withdrawn.",
    )
