"""Amending a transmitted report, and reading an earlier version."""

from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404

from auctions.pages import auction_form
from settlement.reports.amending import amend_report
from settlement.reports.forms import AssessmentForm
from settlement.selectors import reviewed_auction
from tenants.access import allow
from tenants.actors import Actor
from tenants.files import uploads
from tenants.models import Role
from tenants.pages.actions import bound


@allow(Role.MANAGER)
def report(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = reviewed_auction(actor, auction_id)
    form = bound(request, AssessmentForm, review=auction.review, author=actor.own_person.name)
    return auction_form(
        request,
        auction,
        form,
        lambda _: amend_report(actor, auction, form.values()),
        title="Amend the report",
        intro="The amended report includes the corrections, sanctions, late bids, comments and exhibits "
        "recorded since the last transmission. The earlier version is kept.",
        submit="Amend the report",
        back="report",
        done="The amended report is transmitted.",
        lock=None,
    )


@allow(Role.MANAGER, Role.REGULATOR)
def earlier_edition(
    request: HttpRequest, actor: Actor, auction_id: UUID, number: int, name: str
) -> HttpResponseBase:
    edition = get_object_or_404(reviewed_auction(actor, auction_id).review.earlier_editions, number=number)
    return uploads.serve(get_object_or_404(edition.files, name=name))
