"""Who may see which applications, and the lists and totals made from them."""

from uuid import UUID

from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404

from auctions.calendar.scheduling import calendar_of
from auctions.models import Auction
from auctions.selectors import sees_bidding, sees_each_bidder
from qualification.applications.cash_documents import CASH_PAPERS, sees_cash_papers
from qualification.associations.case_status import cases_for
from qualification.models import Application, InstrumentChange, Sanction
from tenants.actors import Actor
from tenants.models import CREDIT_STAFF, OVERSEERS, Company, Role, Tenant
from tenants.now import now


def qualified_companies(auction: Auction) -> QuerySet[Company]:
    accepted = auction.applications.filter(part=1, status=Application.Status.ACCEPTED, sent_at__isnull=False)
    return Company.of(auction.tenant).filter(pk__in=accepted.values("company"))


def is_qualified(auction: Auction, company: Company) -> bool:
    return qualified_companies(auction).filter(pk=company.pk).exists()


def qualified_list_for(actor: Actor, auction: Auction) -> list[Company]:
    may_see = is_qualified(auction, actor.company) if actor.company else sees_bidding(actor, auction)
    return list(qualified_companies(auction)) if may_see else []


def name_readers(auction: Auction) -> tuple[Role, ...]:
    """Who besides the manager may be told applicants' names before the close."""
    return (Role.UTILITY, Role.REGULATOR) if auction.rules.regulator_sees_bidding else (Role.UTILITY,)


def readable_applications(actor: Actor, auction: Auction) -> QuerySet[Application]:
    """Those whose contents the actor may read. A draft is its company's alone."""
    applications = auction.applications.select_related("company")
    if actor.company:
        return applications.filter(company=actor.company)
    parts = [1] * actor.has(*CREDIT_STAFF) + [2] * sees_each_bidder(actor, auction)
    return applications.filter(part__in=parts, submissions__number=1)


def application_for(actor: Actor, auction: Auction, application_id: UUID) -> Application:
    return get_object_or_404(readable_applications(actor, auction), pk=application_id)


def application_of(auction: Auction, company: Company, part: int) -> Application | None:
    if application := Application.under(auction=auction, company=company).filter(part=part).first():
        application.auction = auction
    return application


def own_application(actor: Actor, auction: Auction, part: int) -> Application | None:
    return application_of(auction, actor.own_company, part)


def instrument_changes_for(actor: Actor, auction: Auction) -> QuerySet[InstrumentChange]:
    """An applicant sees its own, and everyone's accepted ones; the page names no other proposer."""
    changes = auction.instrument_changes.select_related("company", "redline")
    if actor.company:
        return changes.filter(
            Q(company=actor.company) | (Q(accepted=True) & ~Q(kind=InstrumentChange.Kind.ALTERNATE_GUARANTY))
        )
    return changes if actor.has(*CREDIT_STAFF) else changes.none()


def bar_on(auction: Auction, company: Company) -> Sanction | None:
    """The sanction that keeps the company out of this auction, if there is one."""
    return _bars(auction).filter(company=company).first()


def is_out(auction: Auction, company: Company) -> bool:
    """It has been told of a rejection, an exclusion or a sanction that keeps it from making an offer."""
    told = auction.applications.filter(company=company, sent_at__isnull=False)
    return (
        told.filter(status=Application.Status.REJECTED).exists()
        or auction.groups.filter(excluded=company).exists()
        or bar_on(auction, company) is not None
    )


def barred_companies(auction: Auction) -> QuerySet[Company]:
    return Company.of(auction.tenant).filter(pk__in=_bars(auction).values("company"))


def _bars(auction: Auction) -> QuerySet[Sanction]:
    debarred = Q(kind=Sanction.Kind.DEBARMENT) & (Q(until=None) | Q(until__gte=auction.date))
    removed = Q(auction=auction) & (
        Q(kind__in=(Sanction.Kind.REMOVAL, Sanction.Kind.VOIDING)) | Q(ends_awards=True)
    )
    return Sanction.of(auction.tenant).filter(debarred | removed, lifted_at=None)


def _voiding(sanctions: QuerySet[Sanction]) -> QuerySet[Sanction]:
    return sanctions.filter(Q(kind=Sanction.Kind.VOIDING) | Q(ends_awards=True), lifted_at=None)


def voidings(auction: Auction) -> QuerySet[Sanction]:
    return _voiding(auction.sanctions.all())


def voidings_in(tenant: Tenant) -> QuerySet[Sanction]:
    return _voiding(Sanction.of(tenant))


def voided_companies(auction: Auction) -> set[UUID]:
    return set(voidings(auction).values_list("company", flat=True))


def readable_documents(actor: Actor, auction: Auction) -> set[str]:
    """The ids of the uploads that the actor may download."""
    ids: set[str] = set()
    withheld = {} if sees_cash_papers(actor) else CASH_PAPERS
    for application in readable_applications(actor, auction):
        versions = [submission.answers for submission in application.submissions.all()]
        for answers in [*versions, application.answers] if actor.company else versions:
            lists = (v for name, v in answers.items() if isinstance(v, list) and name not in withheld)
            ids.update(item["id"] for items in lists for item in items if isinstance(item, dict))
    own = {"company": actor.company} if actor.company else {}
    if actor.company or actor.has(*CREDIT_STAFF):
        ids.update(map(str, auction.instrument_changes.filter(**own).values_list("redline", flat=True)))
    if actor.company or actor.has(Role.MANAGER):
        ids.update(map(str, auction.enquiries.filter(**own).values_list("document", flat=True)))
    evidence = auction.enquiries.filter(case__in=cases_for(actor, auction))
    return ids | set(map(str, evidence.values_list("document", flat=True)))


def offers_submitted(auction: Auction) -> list[Application]:
    """Every Part 2 that a Qualified Bidder submitted, whatever the decision on it."""
    submitted = auction.applications.filter(part=2, submissions__number=1)
    return list(submitted.exclude(status=Application.Status.VOID))


def awaiting_decision(auction: Auction, part: int) -> QuerySet[Application]:
    """Submitted, with no decision sent."""
    unsent = auction.applications.filter(part=part, submissions__number=1, sent_at=None)
    return unsent.exclude(status=Application.Status.VOID)


def offers_received(auction: Auction) -> list[Application]:
    """Part 2 applications that were submitted, not turned down, and not overtaken by new price ranges."""
    standing = (each for each in offers_submitted(auction) if each.status != Application.Status.REJECTED)
    return [application for application in standing if not application.needs_new_offer]


def sees_offer_totals(actor: Actor, auction: Auction) -> bool:
    """While offers are still coming in, two looks at the totals would give away the one between them."""
    calendar = calendar_of(auction)
    are_in = calendar is not None and now() >= calendar.closes(2)
    return actor.has(Role.MANAGER) or (are_in and actor.has(*OVERSEERS))
