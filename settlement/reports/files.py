"""The report as files, and its transmission, which freezes them."""

from dataclasses import replace
from typing import Any

from django.core.files.base import ContentFile
from django.db.models import QuerySet
from django.http import Http404
from django.template.loader import render_to_string
from django.utils import timezone

from auctions.changes import AuctionChange, changing
from auctions.models import Auction
from auctions.notices import tell, tell_role
from bidding.rounds.awards import standing_awards
from formats.writing.pdf import to_pdf
from formats.writing.spreadsheets import Sheet, Value, to_xlsx
from settlement.commission.publication import PUBLIC_FILE, Basis, basis_of
from settlement.forecast.entering import latest_revision
from settlement.models import Review
from settlement.reports.cancelled_report import cancelled_report
from settlement.reports.exhibits.selectors import current_exhibits
from settlement.reports.facts import Facts
from settlement.reports.full_report import full_report
from settlement.reports.public_version import public_report
from settlement.reports.sections.bids import bids_table
from settlement.reports.sections.events import LATE
from settlement.reports.sections.filing import reported_comments
from settlement.reports.shape import Report, Table
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.files import uploads
from tenants.models import AuditEntry, Person, Role, Upload
from tenants.notices.sending import notify, people_with

PAGE, PDF, PUBLIC_PDF, WORKBOOK = EDITIONS = ("report.html", "report.pdf", PUBLIC_FILE, "report.xlsx")


def edition(auction: Auction, name: str, *, with_assessment: bool) -> bytes:
    """As it was transmitted; or, until then, a draft."""
    if auction.is_cancelled:
        if name == PUBLIC_PDF:
            raise Http404
        return _make(Facts(auction), None, name, final=True)
    if frozen := auction.review.editions.filter(name=name).first():
        return uploads.content_of(frozen)
    return _make(Facts(auction), auction.review if with_assessment else None, name, final=False)


def _make(
    facts: Facts, review: Review | None, name: str, *, final: bool, amended: tuple[str, str] | None = None
) -> bytes:
    auction = facts.auction
    with timezone.override(auction.tenant.zone):
        if auction.is_cancelled:
            report = cancelled_report(facts)
        else:
            report = (public_report if name == PUBLIC_PDF else full_report)(facts, review, final=final)
        if amended:
            note, reason = amended
            # The reason may speak of what the public version leaves out.
            said = f"{note} Reason: {reason}" if reason and name != PUBLIC_PDF else note
            report.sections[0] = replace(report.sections[0], parts=[said, *report.sections[0].parts])
            report = replace(report, title=f"Amended {report.title}")
        if name == WORKBOOK:
            return to_xlsx(_sheets(report, bids_table(facts)))
        context = {"tenant": auction.tenant, "auction": auction, "report": report, "title": report.title}
        if name == PAGE:
            return render_to_string("settlement/report_body.html", context).encode()
        context |= {"printed": True, "public": name == PUBLIC_PDF, "final": final}
        context |= {"author": review and review.author, "docket": review and review.docket}
        return to_pdf(render_to_string("settlement/report_pdf.html", context), archival=True)


def final_files(
    actor: Actor, auction: Auction, review: Review, *, amended: tuple[str, str] | None = None
) -> list[Upload]:
    """`amended` is a note on the version that these replace, and the reason."""
    facts = Facts(auction)
    contents = {name: _make(facts, review, name, final=True, amended=amended) for name in EDITIONS}
    return [uploads.store(actor, ContentFile(content, name)) for name, content in contents.items()]


def _sheets(report: Report, bids: Table) -> list[Sheet]:
    zone = timezone.get_current_timezone()
    notes: list[list[Value]] = [
        [s.title, part] for s in report.sections for part in s.parts if isinstance(part, str)
    ]
    summary = [
        ("Marking", "Confidential"),
        *(
            [("Commission", c.commission), ("Matter", c.matter), ("Docket", c.docket)]
            if (c := report.caption)
            else []
        ),
        *report.particulars,
        *([("Recommendation", report.recommendation)] if report.recommendation else []),
        *report.figures,
        *(("For attention", point.text) for point in report.attention or ()),
        ("Time zone", str(zone)),
    ]
    tables = [bids, *(part for part in report.parts() if isinstance(part, Table))]
    return [
        Sheet("Summary", ["Figure", "Value"], summary),
        *(Sheet(table.name, table.header, table.rows, zone) for table in tables),
        Sheet("Notes", ["Section", "Text"], notes),
    ]


def late_bids(auction: Auction) -> QuerySet[AuditEntry]:
    """The last round's are logged after the close, and perhaps after the report has gone."""
    return AuditEntry.of(auction.tenant).filter(chain=auction.chain, action__in=LATE)


def late_additions(review: Review) -> object:
    """What can be added after the close. It is compared before and after the report's files are made."""
    auction = review.auction
    counts = late_bids(auction).count(), reported_comments(auction).count(), latest_revision(auction.tenant)
    return *counts, list(current_exhibits(review))


def save_assessment(actor: Actor, auction: Auction, values: dict[str, Any]) -> None:
    """Stores the manager's own part of the draft report. The keys are those of `Review.OWN_PART`."""
    with changing(actor, auction) as change:
        if not Review.under(auction=auction).filter(transmitted_at=None).update(**values):
            raise Refused("The report has been transmitted, and cannot change. Amend it instead.")
        change.log("report.assessed")


def log_transmission(change: AuctionChange, files: list[Upload], basis: Basis) -> None:
    """`basis` was taken before the files were made, outside the lock."""
    if basis_of(Review.of(change.actor.tenant).get(auction=change.auction)) != basis:
        raise Refused("The results changed while the report was being prepared. Review it and try again.")
    change.log("report.transmitted", sha256={file.name: file.sha256 for file in files}, basis=basis)


def tell_advocates(change: AuctionChange, what: str) -> None:
    advocates, link = people_with(change.actor.tenant, Role.ADVOCATE), change.actor.url("transmitted")
    notify(change, advocates, f"{change.auction}: {what}", "It was transmitted to the commission.", link=link)


@uploads.discarded_on_failure()
def transmit(actor: Actor, auction: Auction) -> None:
    """Makes the report final, stores its files, and notifies the regulator and the winners."""
    review = Review.under(auction=auction).get()
    if not review.assessment:
        raise Refused("Write your assessment first.")
    if review.transmitted_at:
        raise Refused("The report has already been transmitted.")
    late, basis = late_additions(review), basis_of(review)
    # Made before the lock is taken, since it takes seconds.
    files = final_files(actor, review.auction, review)
    with changing(actor, auction) as change:
        as_read = review.own_row().get()
        is_same = all(getattr(as_read, name) == getattr(review, name) for name in Review.OWN_PART)
        if as_read.transmitted_at or not is_same or late_additions(as_read) != late:
            raise Refused("The report changed while it was being prepared. Review it and try again.")
        review.own_row().update(transmitted_at=change.now)
        review.editions.set(files)
        log_transmission(change, files, basis)
        tell_role(
            change,
            Role.REGULATOR,
            "the manager's report",
            "The report is final and ready to file.",
            page="report",
        )
        tell_advocates(change, "the manager's report")
        winners = Person.objects.filter(
            memberships__company__registrations__in=standing_awards(change.auction).values("bidder")
        ).distinct()
        tell(
            change,
            winners,
            "the report for the commission is final",
            "The commission has decided." if as_read.decided_at else "The commission's decision is pending.",
            page="outcome",
        )
