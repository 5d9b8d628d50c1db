"""Requests for information, and bidders' own reports of a change in status."""

from datetime import datetime

from auctions.changes import changing
from auctions.models import Auction
from auctions.notices import tell, tell_company
from formats.values.text import moment
from qualification.applications.warnings import answer_time_warnings
from qualification.associations.case_status import reviewers
from qualification.associations.models import AssociationCase
from qualification.models import Enquiry
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import Company, Role, Upload
from tenants.notices.sending import people_with
from tenants.safeguards.warnings import warn

MAX_REPORTS = 50


def request_information(
    actor: Actor,
    auction: Auction,
    company: Company,
    *,
    question: str,
    due_at: datetime,
    case: AssociationCase | None = None,
) -> None:
    with changing(actor, auction) as change:
        if due_at <= change.now:
            raise Refused("Choose a time in the future.", field="due_at")
        warn(change, answer_time_warnings(auction, company, due_at, change.now))
        auction.enquiries.create(company=company, at=change.now, question=question, due_at=due_at, case=case)
        change.log("information.requested", company=company.name, due_at=due_at)
        body = f"{question}\n\nAnswer by {moment(due_at, actor.tenant.zone)}."
        tell_company(change, company, "request for information", body, page="applications")


def answer_enquiry(
    actor: Actor, auction: Auction, enquiry: Enquiry | None, *, answer: str, document: Upload | None
) -> None:
    """With no request to answer, this is the bidder's own report of a change in its status."""
    with changing(actor, auction) as change:
        own = auction.enquiries.filter(company=actor.own_company)
        if enquiry is None and own.count() >= MAX_REPORTS:
            raise Refused(
                f"Your company has reached the limit of {MAX_REPORTS} reports per auction. Contact the "
                "manager."
            )
        enquiry = (
            own.get(pk=enquiry.pk)
            if enquiry
            else Enquiry(auction=auction, company=actor.own_company, at=change.now)
        )
        if enquiry.answered_at:
            raise Refused(
                "This request has already been answered. To add to your answer, report a change of status."
            )
        enquiry.answer, enquiry.document, enquiry.answered_at = answer, document, change.now
        enquiry.save()
        what = "an answer to a request for information" if enquiry.question else "a change of status"
        change.log(
            "information.given" if enquiry.question else "status.reported", company=actor.own_company.name
        )
        readers = people_with(actor.tenant, *(reviewers(auction) if enquiry.case_id else [Role.MANAGER]))
        page = "associations" if enquiry.case_id else "applications"
        tell(change, readers, what, f"From {actor.own_company}:\n\n{answer}", page=page)
