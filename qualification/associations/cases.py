"""Raising a possible association, and asking its members about it."""

from datetime import datetime

from auctions.changes import AuctionChange, preparing
from auctions.models import Auction
from auctions.notices import tell
from formats.values.text import listed
from qualification.associations.case_status import is_open, reviewers
from qualification.associations.models import AssociationCase
from qualification.associations.signs import signs_in
from qualification.inquiries import request_information
from qualification.models import Application
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import Company
from tenants.notices.sending import people_with

# It names no other applicant: who has applied is confidential.
USUAL_QUESTIONS = """Your company may be associated with another applicant. Please tell us:
1. Who owns and manages you, and which owners or managers you share with other suppliers.
2. Who has a real part in this auction for you, and who approves your bids.
3. How you stay independent of related suppliers. Attach any separation agreement, code of conduct or chart.
4. What work you do with them, or for them.
5. How your indicative offer is decided.
6. Whether you bid for yourself, or as an agent."""


def notice_associations(change: AuctionChange, application: Application) -> None:
    """Opens a case for each sign of association in an application that was just submitted."""
    rules = change.auction.rules
    if rules.guided_declaration or rules.joint_association_review or rules.cases_need_ruling:
        # The caller's copy may remember the submission before this one.
        signs = list(signs_in(change.auction.applications.get(pk=application.pk)))
        if signs:
            _raise(change, {application.company, *(other for other, _ in signs)}, [why for _, why in signs])


def raise_case(actor: Actor, auction: Auction, *, members: list[Company], grounds: str) -> AssociationCase:
    with preparing(actor, auction) as change:
        if len(set(members)) < 2:
            raise Refused("Select at least two applicants.", field="members")
        for company in members:
            if not auction.applications.filter(company=company, part=1, submissions__number=1).exists():
                raise Refused(f"{company} has not submitted Part 1.", field="members")
        return _raise(change, set(members), [grounds])


def _raise(change: AuctionChange, members: set[Company], grounds: list[str]) -> AssociationCase:
    """A company has one ruling at most, so cases that share a member become one."""
    cases = change.auction.association_cases
    case, *joined = list(cases.filter(members__in=members).distinct()) or [cases.create(at=change.now)]
    known = list(case.grounds)
    for other in joined:
        members |= set(other.members.all())
        case.grounds += other.grounds
        other.comments.update(case=case)
        other.enquiries.update(case=case)
        other.delete()
    case.grounds = list(dict.fromkeys([*case.grounds, *grounds]))
    case.save()
    has_grown = bool(members - set(case.members.all()))
    case.members.add(*members)
    if has_grown or case.grounds != known:
        names = [company.name for company in case.members.all()]
        change.log("association.raised", members=names)
        subject = (
            "a possible association" if has_grown and is_open(case) else "new information on an association"
        )
        body = "\n".join(
            [f"The case concerns {listed(names)}.", "", *(g for g in case.grounds if g not in known)]
        )
        people = people_with(change.actor.tenant, *reviewers(change.auction))
        tell(change, people, subject, body, page="associations")
    return case


def ask_members(
    actor: Actor, case: AssociationCase, *, members: list[Company], question: str, due_at: datetime
) -> None:
    with preparing(actor, case.auction) as change:
        if not change.auction.association_cases.filter(pk=case.pk).exists():
            raise Refused(
                "This case has been merged with another. Open the merged case from the Associations page."
            )
        for company in members:
            request_information(actor, change.auction, company, question=question, due_at=due_at, case=case)
