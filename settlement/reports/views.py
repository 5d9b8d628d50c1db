"""The report, the audit bundle and the draws."""

from uuid import UUID

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.safestring import SafeString

from auctions import selectors
from auctions.models import Auction
from auctions.pages import auction_check, auction_form
from bidding.engine.draw import Draw
from bidding.engine.drawings import drawings_of, explain
from bidding.rounds.state import record_of
from settlement.commission.publication import is_outdated
from settlement.proof.export import bundle_of
from settlement.reports import files
from settlement.reports.averages import tranche_energy
from settlement.reports.checking import transmission
from settlement.reports.exhibits.selectors import current_exhibits, exhibits_in, filed_exhibits
from settlement.reports.facts import Facts
from settlement.reports.forms import AssessmentForm
from settlement.reports.full_report import charts_of
from settlement.reports.sections.filing import reported_comments
from settlement.selectors import reported_auction, reviewed_auction
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import OVERSEERS, Role
from tenants.pages.actions import bound
from tenants.pages.downloads import download, svg_image

_READERS = (Role.MANAGER, Role.REGULATOR)


@allow(*_READERS)
def report(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = reported_auction(actor, auction_id)
    # Rendered by our own template, which has escaped whatever people typed.
    body = SafeString(files.edition(auction, files.PAGE, with_assessment=actor.has(Role.MANAGER)).decode())
    if auction.is_cancelled:
        return render(request, "settlement/cancelled_report.html", {"auction": auction, "body": body})
    review = auction.review
    context = {"auction": auction, "review": review, "body": body, "is_outdated": is_outdated(review)}
    if review.transmitted_at:
        filed = list(filed_exhibits(review))
        context |= {
            "exhibits": filed,
            "exhibits_changed": actor.has(Role.MANAGER) and filed != list(current_exhibits(review)),
            "late_since": files.late_bids(auction).filter(at__gt=review.transmitted_at).count(),
            "comments_since": reported_comments(auction).filter(at__gt=review.transmitted_at).count(),
            "earlier_versions": [(e, exhibits_in(review, e.number)) for e in review.earlier_editions.all()],
        }
    elif actor.has(Role.MANAGER):
        context["lacks_cost"] = len(tranche_energy(auction)) < auction.products.count()
    return render(request, "settlement/report.html", context)


@allow(*OVERSEERS)
def report_file(request: HttpRequest, actor: Actor, auction_id: UUID, name: str) -> HttpResponse:
    auction = reported_auction(actor, auction_id)
    if not (actor.has(*_READERS) or (name == files.PUBLIC_PDF and selectors.sees_awards(actor, auction))):
        raise Http404
    stem, _, extension = name.partition(".")
    return download(
        files.edition(auction, name, with_assessment=actor.has(Role.MANAGER)), f"{auction} {stem}", extension
    )


@allow(*_READERS)
def chart(request: HttpRequest, actor: Actor, auction_id: UUID, number: int) -> HttpResponse:
    for found in charts_of(Facts(reported_auction(actor, auction_id))):
        if found.number == number:
            return svg_image(found.draw())
    raise Http404


def _with_record(actor: Actor, auction_id: UUID) -> Auction:
    auction = selectors.auction_for(actor, auction_id)
    if not selectors.sees_record(actor, auction):
        raise Http404
    return auction


@allow(*_READERS)
def bundle(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = _with_record(actor, auction_id)
    return download(bundle_of(auction), f"{auction} bundle", "zip")


@allow(*_READERS)
def draws(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = _with_record(actor, auction_id)
    record = record_of(auction)
    rounds = list(drawings_of(record))
    page = Paginator(rounds, 1).get_page(request.GET.get("page"))
    context = {
        "auction": auction,
        "seed": record.setup.seed.hex(),
        "names": dict(auction.bidders.values_list("code", "company__name")),
        "numbers": [number for number, _ in rounds],
        "shown": [
            (number, list(explain(Draw(record.setup.seed, number), drawings))) for number, drawings in page
        ],
    }
    return render(request, "settlement/draws.html", context)


@allow(Role.MANAGER)
def assess(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = reviewed_auction(actor, auction_id)
    form = bound(request, AssessmentForm, review=auction.review, author=actor.own_person.name)
    return auction_form(
        request,
        auction,
        form,
        lambda _: files.save_assessment(actor, auction, form.values()),
        title="Your assessment",
        intro="Only managers see this until you transmit the report. The public version shows only the "
        "commission, the matter, the docket number, the author and the firm.",
        submit="Save the assessment",
        back="report",
        done="Assessment saved.",
    )


@allow(Role.MANAGER)
def transmit(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = reviewed_auction(actor, auction_id)
    return auction_check(
        request,
        actor,
        auction,
        lambda current, _: transmission(current),
        lambda _: files.transmit(actor, auction),
        is_slow=True,
        title="Transmit the report",
        submit="Transmit",
        back="report",
        done="The report is transmitted.",
    )
