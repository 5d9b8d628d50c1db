"""What makes the report a filing: its caption, its exhibits and the regulator's comments."""

from django.db.models import QuerySet

from auctions.models import Auction
from formats.values.text import listed, moment
from formats.writing.spreadsheets import Value
from qualification.associations.models import Comment
from settlement.models import Review
from settlement.reports import titles
from settlement.reports.exhibits.selectors import current_exhibits
from settlement.reports.shape import Caption, Section, Table
from tenants.models import Role


def caption_of(auction: Auction, review: Review | None) -> Caption:
    """The rulebook and the products supply whatever the manager has not entered."""
    rules, utilities = auction.rules, listed(sorted({p.utility for p in auction.products.all()}))
    matter = f"In the Matter of the Procurement of {rules.service_name} Supply"
    return Caption(
        (review and review.commission) or rules.commission_name,
        (review and review.matter) or (f"{matter} for {utilities}" if utilities else matter),
        review.docket if review else "",
    )


def exhibits_sections(review: Review | None, *, public: bool = False) -> list[Section]:
    """The public version gives only the number of a confidential exhibit."""
    rows: list[list[Value]] = [
        [str(each), "Confidential: omitted from this version", None]
        if public and not each.is_public
        else [str(each), each.title, each.document.sha256]
        if public
        else [str(each), each.title, each.marking, each.document.name, each.document.sha256]
        for each in (current_exhibits(review) if review else ())
    ]
    header = ["Exhibit", "Title", *([] if public else ["Marking", "File"]), "SHA-256 of the file"]
    note = "Each exhibit is a separate file. Its SHA-256 hash identifies the exact file that was attached."
    return [Section(titles.EXHIBITS, [note, Table(titles.EXHIBITS, header, rows)])] if rows else []


def reported_comments(auction: Auction) -> QuerySet[Comment]:
    """All of the regulator's, and the manager's replies about the auction as a whole."""
    comments = auction.comments.select_related("by", "case")
    own = comments.filter(role=Role.REGULATOR)
    first = own.filter(case=None).first()
    return own | comments.filter(case=None, at__gte=first.at) if first else own


def comments_section(auction: Auction) -> Section:
    parts = []
    for comment in reported_comments(auction):
        role = "regulator" if comment.role == Role.REGULATOR else auction.rules.manager_title
        about = ""
        if comment.case:
            companies = listed(sorted(company.name for company in comment.case.members.all()))
            about = f" about a possible association of {companies}"
        position = f"\nPosition: {comment.get_stance_display()}." if comment.stance else ""
        when = moment(comment.at, auction.tenant.zone)
        parts.append(f"On {when}, {comment.by.name} ({role}) wrote{about}:\n“{comment.text}”{position}")
    return Section(titles.COMMENTS, parts or ["The regulator entered no comments in the auction system."])
