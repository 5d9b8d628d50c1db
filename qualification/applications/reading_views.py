"""Applications, their documents and their notices, for whoever may read them."""

from typing import Any
from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render

from auctions.calendar.list_deadline import destroy_by
from auctions.selectors import auction_for, sees_bidding
from qualification import selectors
from qualification.applications.cap_sharing import explained_to_manager, explained_to_member
from qualification.applications.cash_documents import as_seen_by
from qualification.applications.indicative_offers import offer_totals
from qualification.applications.list_destruction import holders, notice_as_kept
from qualification.applications.returning import earlier_part1
from qualification.applications.revisions import sections_with_changes
from qualification.applications.same_day import auctions_sharing_part1
from qualification.applications.views import own_applications
from qualification.credit import guaranties
from qualification.credit.caps import caps_of, group_cap, group_use
from qualification.models import Application
from qualification.reviewing import deciding
from qualification.reviewing.tracker import tracker_for
from qualification.reviewing.views import review_context
from qualification.security.late_arrival import late_instruments
from tenants.access import allow
from tenants.actors import Actor
from tenants.files import uploads
from tenants.models import EVERYONE, OVERSEERS, SUPPLIERS, Role, Upload
from tenants.now import now
from tenants.pages.downloads import pdf_download

_READERS = (*SUPPLIERS, *OVERSEERS, Role.CREDIT)


@allow(*EVERYONE, Role.CREDIT)
def applications(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    if actor.company:
        return own_applications(request, actor, auction)
    context: dict[str, Any] = {"auction": auction, "qualified": selectors.qualified_list_for(actor, auction)}
    if not sees_bidding(actor, auction):
        context["is_withheld"] = True
    elif actor.has(*OVERSEERS, Role.CREDIT):
        offers = selectors.offers_received(auction) if selectors.sees_offer_totals(actor, auction) else []
        totals = offer_totals(auction, [application.submitted for application in offers])
        context |= {
            "tracker": tracker_for(actor, auction, now()),
            "same_day": auctions_sharing_part1(auction) if auction.is_preparing else [],
            "offers": len(offers),
            "totals": totals,
            "offer_sums": [
                sum(t.target for t in totals),
                *[sum(t.at_min for t in totals)] * auction.has_clock,
                sum(t.at_max for t in totals),
            ],
            "changes": selectors.instrument_changes_for(actor, auction),
            "sanctions": auction.sanctions.select_related("company"),
        }
    if actor.has(Role.MANAGER):
        context |= {
            "groups": [
                (group, group_cap(auction, group), group_use(auction, group))
                for group in auction.groups.all()
            ],
            "enquiries": auction.enquiries.select_related("company"),
        }
        if deadline := destroy_by(auction):
            context |= {"destroy_by": deadline, "list_holders": holders(auction)}
    return render(request, "qualification/all.html", context)


def _readable(actor: Actor, auction_id: UUID, application_id: UUID) -> Application:
    return selectors.application_for(actor, auction_for(actor, auction_id), application_id)


@allow(*_READERS)
def application(request: HttpRequest, actor: Actor, auction_id: UUID, application_id: UUID) -> HttpResponse:
    found = _readable(actor, auction_id, application_id)
    if found.latest is None:
        raise Http404
    auction = found.auction
    context: dict[str, Any] = {
        "auction": auction,
        "application": found,
        "sections": as_seen_by(actor, sections_with_changes(found)),
        **review_context(actor, found),
    }
    context["sanctions"] = auction.sanctions.filter(company=found.company, lifted_at=None)
    if not actor.roles <= {Role.REGULATOR}:
        context["caps"] = caps_of(auction, found.company, told_only=not actor.has(Role.MANAGER, *SUPPLIERS))
        context["is_out"] = selectors.is_out(auction, found.company)
    if auction.is_preparing and actor.company:
        context["sharing"] = explained_to_member(auction, found.company)
    elif auction.is_preparing and actor.has(Role.MANAGER):
        context["sharing"] = explained_to_manager(auction, found.company)
    if found.part == 1 and guaranties.needs_letter(found):
        context["letter_of_intent"] = guaranties.letter_in_words(found)
    if found.part == 2:
        context["instruments"] = auction.instruments.filter(company=found.company)
        context["late"] = late_instruments(found) if auction.is_preparing else []
        context["offered"] = sum(total.at_max for total in offer_totals(auction, [found.submitted]))
    elif not actor.company:
        context["earlier"] = earlier_part1(auction, found.company)
    if actor.has(Role.MANAGER):
        context["enquiries"] = auction.enquiries.filter(company=found.company)
        if auction.is_preparing and (found.awaits_decision or found.is_registered):
            context["obstacles"] = list(deciding.obstacles(found))
    return render(request, "qualification/application.html", context)


@allow(*_READERS)
def printed(
    request: HttpRequest, actor: Actor, auction_id: UUID, application_id: UUID, number: int
) -> HttpResponse:
    found = _readable(actor, auction_id, application_id)
    submission = get_object_or_404(found.submissions, number=number)
    context = {
        "tenant": actor.tenant,
        "auction": found.auction,
        "application": found,
        "submission": submission,
        "sections": as_seen_by(actor, submission.shown),
    }
    title = f"Part {found.part} application"
    return pdf_download(
        "qualification/submission_pdf.html", context | {"title": title}, f"{found.company} {title}"
    )


@allow(*SUPPLIERS, Role.MANAGER)
def decision_notice(
    request: HttpRequest, actor: Actor, auction_id: UUID, application_id: UUID
) -> HttpResponse:
    found = _readable(actor, auction_id, application_id)
    if not found.sent_at:
        raise Http404
    title = f"Notice of the Part {found.part} decision"
    context = {"tenant": actor.tenant, "auction": found.auction, "application": found, "title": title}
    context["notice"] = notice_as_kept(found) if actor.company else found.notice
    return pdf_download("qualification/decision_pdf.html", context, f"{found.company} {title}")


@allow(*_READERS)
def document(request: HttpRequest, actor: Actor, auction_id: UUID, upload_id: UUID) -> HttpResponseBase:
    if str(upload_id) not in selectors.readable_documents(actor, auction_for(actor, auction_id)):
        raise Http404
    return uploads.serve(Upload.of(actor.tenant).get(pk=upload_id))
