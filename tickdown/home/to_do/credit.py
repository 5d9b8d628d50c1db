"""Guaranties, associations and the regulator's comments that wait for a person."""

from collections.abc import Iterator

from auctions.calendar.scheduling import calendar_of
from auctions.models import Auction
from formats.values.text import moment
from qualification.associations.case_status import cases_for
from qualification.associations.comments import view_of
from qualification.associations.evidence import summary_of
from qualification.associations.models import Comment
from qualification.credit.guaranties import lacks_amount
from qualification.credit.proposal_windows import early_deadline
from qualification.models import Application, InstrumentChange
from qualification.selectors import bar_on
from tenants.actors import Actor
from tenants.models import CREDIT_STAFF, Role
from tenants.now import now
from tickdown.home.urgency import Task


def credit_tasks(actor: Actor, auction: Auction) -> Iterator[Task]:
    """The credit and association tasks of an auction that has not started."""
    yield from _early_guaranty_tasks(actor, auction)
    if not actor.company:
        yield from _case_tasks(actor, auction)
    if actor.has(*CREDIT_STAFF) and auction.rules.guaranty_has_amount:
        submitted = auction.applications.filter(part=1, submissions__number=1, guaranty_per_tranche=None)
        for part1 in submitted.select_related("company"):
            if part1.status_as_told != Application.Status.REJECTED and lacks_amount(part1):
                text = f"{auction}: no amount is set yet for the letter of intent from {part1.company}."
                url = actor.url("assess", auction.pk, part1.pk)
                yield Task(text, "Assess credit", url, since=part1.latest.at if part1.latest else None)


def comment_tasks(actor: Actor) -> Iterator[Task]:
    if actor.has(Role.MANAGER):
        said = Comment.of(actor.tenant).filter(case=None).select_related("auction")
        for last in {comment.auction_id: comment for comment in said}.values():
            if last.role == Role.REGULATOR:
                text = f"{last.auction}: the regulator has sent you a comment."
                url = actor.url("comments", last.auction_id)
                yield Task(text, "Read and reply", url, urgent=True, since=last.at)


def _early_guaranty_tasks(actor: Actor, auction: Auction) -> Iterator[Task]:
    deadline = early_deadline(auction)
    if deadline is None or now() >= deadline:
        return
    due = moment(deadline, actor.tenant.zone)
    if actor.has(Role.MANAGER) and not auction.announced_at:
        text = f"{auction}: alternate guaranties are due by {due}, but the auction has not been announced."
        yield Task(text, "Announce the auction", actor.url("announce", auction.pk), due=deadline)
    elif actor.has(Role.BIDDER) and not bar_on(auction, actor.own_company):
        own = auction.instrument_changes.filter(
            company=actor.company, kind=InstrumentChange.Kind.ALTERNATE_GUARANTY
        )
        if (last := own.last()) is None or last.accepted is False:
            what = "a revised form of guaranty" if last else "your guarantor's own form of guaranty, if any,"
            text = f"{auction}: you may submit {what} until {due}."
            yield Task(text, "Open the application", actor.url("applications", auction.pk), due=deadline)


def _case_tasks(actor: Actor, auction: Auction) -> Iterator[Task]:
    for case in cases_for(actor, auction):
        summary, url = summary_of(case), actor.url("association", auction.pk, case.pk)
        if not summary.is_open:
            continue
        text = f"{auction}: {summary.names} may be associated."
        if actor.has(Role.MANAGER):
            if not summary.proposal:
                calendar = calendar_of(auction)
                due = calendar.part2_decisions if calendar else None
                yield Task(text, "Review association", url, due=due, since=case.at)
        elif actor.has(Role.UTILITY):
            # A proposed ruling is already listed among the utility's approvals.
            if not summary.proposal and not view_of(case, Role.UTILITY):
                yield Task(text, "Give your view", url, since=case.at)
        elif not (summary.regulator_view and summary.regulator_view.stance):
            proposed = " A ruling has been proposed." if summary.proposal else ""
            yield Task(text + proposed, "Give your view", url, urgent=bool(proposed), since=case.at)
