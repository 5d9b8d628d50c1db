"""A case as its reviewers read it. It takes what bears on associations, and never the indicative offer."""

from collections.abc import Iterator
from dataclasses import dataclass

from formats.values.text import listed
from qualification.associations.case_status import is_open, ruling_on, still_applying
from qualification.associations.comments import view_of
from qualification.associations.declaration import admitted
from qualification.associations.joint_ruling import terms_of
from qualification.associations.models import AssociationCase, Comment
from qualification.associations.rulings import rule_on_group
from qualification.associations.signs import part1_associations
from tenants.models import Company, Role
from tenants.safeguards.models import Proposal
from tenants.safeguards.proposals import waiting_calls, why_stale


@dataclass(frozen=True, slots=True)
class Summary:
    case: AssociationCase
    names: str
    state: str
    tone: str
    is_open: bool
    terms: list[str]
    proposal: Proposal | None
    regulator_view: Comment | None


def summary_of(case: AssociationCase) -> Summary:
    auction, ruling, undecided = case.auction, ruling_on(case), is_open(case)
    waiting = waiting_calls(auction.tenant, rule_on_group, auction) if auction.is_preparing else []
    about_it = (each for each in waiting if str(case.pk) in each.intent.basis)
    # One that can no longer be approved leaves the next move with the manager.
    proposal = next((each for each in about_it if not why_stale(each)), None)
    if proposal:
        state, tone = "Awaiting utility approval", "info"
    elif ruling:
        state, tone = "Ruled on", "good"
    elif undecided:
        state, tone = "Under review", "warn"
    else:
        state, tone = "No ruling" if len(still_applying(case)) > 1 else "No ruling needed", ""
    names = listed(company.name for company in case.members.all())
    terms = terms_of(ruling) if ruling else []
    return Summary(case, names, state, tone, undecided, terms, proposal, view_of(case, Role.REGULATOR))


def declared_by(case: AssociationCase, company: Company) -> Iterator[tuple[str, str]]:
    submitted = case.auction.applications.filter(company=company, submissions__number=1)
    parts = {application.part: application.submitted for application in submitted}
    if first := parts.get(1):
        for who in ("representative", "delegate"):
            yield who.capitalize(), f"{first.get(f'{who}_name', '')}, {first.get(f'{who}_email', '')}"
        said = part1_associations(first)
        for what in ("guarantor", "bidding agreement", "related companies"):
            yield what.capitalize(), said.get(what, "None named")
    if second := parts.get(2):
        named = Company.of(case.auction.tenant).filter(pk__in=second.get("associates", []))
        yield "Associations declared in Part 2", listed(other.name for other in named) if named else "None"
        if kinds := admitted(second):
            yield "Kinds of association", ", ".join(kind.topic for kind in kinds)
        if how := second.get("associates_how"):
            yield "Applicant's description", how
