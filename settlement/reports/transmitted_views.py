"""The reports as they were transmitted, for a party such as a consumer advocate who sees nothing else."""

from uuid import UUID

from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render

from settlement.models import Review
from settlement.reports import files
from settlement.reports.exhibits.selectors import exhibits_for, exhibits_in, transmitted_version
from tenants.access import allow
from tenants.actors import Actor
from tenants.files import uploads
from tenants.models import Role
from tenants.pages.downloads import download

_READERS = (Role.ADVOCATE, Role.REGULATOR, Role.MANAGER)
FILES = {files.PDF: "Report (PDF)", files.WORKBOOK: "Workbook", files.PUBLIC_PDF: "Public version (PDF)"}


def _transmitted(actor: Actor) -> QuerySet[Review]:
    return Review.of(actor.tenant).exclude(transmitted_at=None).select_related("auction")


@allow(*_READERS)
def index(request: HttpRequest, actor: Actor) -> HttpResponse:
    versions = []
    for review in _transmitted(actor).order_by("-transmitted_at").prefetch_related("earlier_editions"):
        dates = [*(each.transmitted_at for each in review.earlier_editions.all()), review.transmitted_at]
        versions += [
            (review, number, at, number == len(dates), exhibits_in(review, number))
            for number, at in reversed(list(enumerate(dates, start=1)))
        ]
    return render(request, "settlement/transmitted.html", {"versions": versions, "files": FILES})


@allow(*_READERS)
def report_file(request: HttpRequest, actor: Actor, auction_id: UUID, number: int, name: str) -> HttpResponse:
    review = get_object_or_404(_transmitted(actor), auction=auction_id)
    is_latest = number == transmitted_version(review)
    stored = review.editions if is_latest else get_object_or_404(review.earlier_editions, number=number).files
    if (file := stored.filter(name=name).first()) is None:
        raise Http404
    stem, _, extension = name.partition(".")
    return download(uploads.content_of(file), f"{review.auction} {stem} version {number}", extension)


@allow(*_READERS)
def exhibit(request: HttpRequest, actor: Actor, auction_id: UUID, exhibit_id: UUID) -> HttpResponseBase:
    review = get_object_or_404(_transmitted(actor), auction=auction_id)
    return uploads.serve(get_object_or_404(exhibits_for(actor, review), pk=exhibit_id).document)
