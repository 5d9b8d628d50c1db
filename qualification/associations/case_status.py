"""Who reviews the cases, and where each stands."""

from django.db.models import Q, QuerySet

from auctions.models import Auction
from qualification.associations.models import AssociationCase
from qualification.models import Application, Group
from tenants.actors import Actor
from tenants.models import OVERSEERS, Company, Role


def reviewers(auction: Auction) -> tuple[Role, ...]:
    return OVERSEERS if auction.rules.joint_association_review else (Role.MANAGER,)


def cases_for(actor: Actor, auction: Auction) -> QuerySet[AssociationCase]:
    cases = auction.association_cases.all()
    return cases if actor.has(*reviewers(auction)) else cases.none()


def still_applying(case: AssociationCase) -> list[Company]:
    rejected = case.auction.applications.filter(status=Application.Status.REJECTED, sent_at__isnull=False)
    registered = case.auction.bidders.values("company")
    return list(case.members.exclude(Q(pk__in=rejected.values("company")) & ~Q(pk__in=registered)))


def ruling_on(case: AssociationCase) -> Group | None:
    groups = case.auction.groups.filter(members__in=case.members.all()).distinct()
    members = set(still_applying(case))
    return next((group for group in groups if members <= set(group.members.all())), None)


def is_open(case: AssociationCase) -> bool:
    return case.auction.is_preparing and len(still_applying(case)) > 1 and ruling_on(case) is None


def in_a_case_with(auction: Auction, company: Company) -> set[str]:
    """The ids of those whose case with it holds up its registration, unless a ruling covers them."""
    if not (auction.rules.joint_association_review or auction.rules.cases_need_ruling):
        return set()
    cases = auction.association_cases.filter(members=company)
    return {str(member.pk) for case in cases for member in still_applying(case) if member != company}
