"""What needs a person's attention now, for their home page."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time
from typing import Any

from django.db.models import Min, QuerySet
from django.utils import timezone

from auctions.calendar import calendar_of
from auctions.figures.kinds import owed, waits_for_ranges
from auctions.models import Auction
from auctions.selectors import auctions_for, registration
from bidding.models import Round
from bidding.roll_call import representatives
from bidding.starting import start_checks
from bidding.stored import current_round
from formats.dates import month_start
from formats.text import count, day_or_moment, listed, moment
from qualification.models import Application
from qualification.selectors import bar_on, own_application
from qualification.windows import require_window
from settlement.invoicing.pending import months_to_settle
from settlement.ledger import entry_for, instruments_for
from settlement.models import Review
from settlement.selectors import agreements_for, openings_of, own_offers
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import BUYERS, Role
from tenants.now import now
from tenants.slips.proposals import may_approve, waiting_for
from tenants.undelivered import failed_invitations, failed_notices
from tickdown.application_tasks import application_tasks
from tickdown.credit_to_do import comment_tasks, credit_tasks
from tickdown.urgency import Task


def tasks_for(actor: Actor) -> list[Task]:
    tasks = [*_account_tasks(actor), *_site_tasks(actor), *_supply_tasks(actor), *_invoice_tasks(actor)]
    tasks += application_tasks(actor)
    tasks += comment_tasks(actor)
    tasks += _approval_tasks(actor) if actor.has(*BUYERS) else []
    tasks += _mail_tasks(actor) if actor.has(Role.MANAGER) else []
    for auction in (
        auctions_for(actor)
        .exclude(kind=Auction.Kind.PRACTICE)
        .filter(status__in=[Auction.Status.PREPARING, Auction.Status.LIVE])
    ):
        tasks += _live_tasks(actor, auction) if auction.is_live else _preparing_tasks(actor, auction)
        tasks += credit_tasks(actor, auction) if auction.is_preparing and auction.is_real else []
    return sorted(tasks, key=Task.rank)


def _approval_tasks(actor: Actor) -> Iterator[Task]:
    for proposal in waiting_for(actor):
        title, url = proposal.intent.title, actor.url("proposal", proposal.pk)
        if proposal.by == actor.person:
            awaited = f"the {role}" if (role := proposal.intent.approver) else "a second person"
            yield Task(f"Your proposal waits for {awaited}: {title}.", "See it", url, since=proposal.at)
        elif may_approve(actor, proposal):
            text = f"{proposal.by.name} asks for your approval: {title}."
            yield Task(text, "Check it", url, urgent=True, since=proposal.at)


def _mail_tasks(actor: Actor) -> Iterator[Task]:
    people = failed_notices(actor.tenant).order_by().values("notice__person").distinct().count()
    if people := people + failed_invitations(actor.tenant).count():
        text = f"Mail to {people} {'person' if people == 1 else 'people'} has not arrived."
        yield Task(text, "See whose", actor.url("undelivered"), urgent=True)


def _account_tasks(actor: Actor) -> Iterator[Task]:
    if actor.has(Role.MANAGER) and not actor.tenant.auctions.exists():
        yield Task("There is no auction yet.", "Create an auction", actor.url("new-auction"))
    if actor.has(Role.MANAGER):
        filled = set(actor.tenant.memberships.values_list("role", flat=True))
        needed = (Role.UTILITY, Role.REGULATOR, Role.HELP_DESK)
        if empty := [role.label.lower() for role in needed if role not in filled]:
            yield Task(
                f"Nobody has joined yet for the {listed(empty)}.", "Invite people", actor.url("people")
            )
    if actor.has(Role.BIDDER) and actor.own_company.memberships.filter(
        person=actor.person, passphrase_hash=""
    ):
        yield Task(
            "Without a phone passphrase you cannot bid through the help desk.",
            "Set one",
            actor.url("passphrase"),
        )
    if actor.has(Role.BIDDER) and not actor.own_company.phone:
        coming = auctions_for(actor).filter(
            kind=Auction.Kind.REAL, ended_at=None, bidders__company=actor.company
        )
        if any(actor.own_company.pk not in representatives(auction) for auction in coming):
            text = "The manager has no number to call if a round is ending without your bid."
            yield Task(text, "Give one", actor.url("own-phone"))


def _supply_tasks(actor: Actor) -> Iterator[Task]:
    for review in Review.of(actor.tenant).filter(decided_at=None).select_related("auction"):
        auction, ends = review.auction, moment(review.window_ends_at, actor.tenant.zone)
        if actor.has(Role.REGULATOR):
            yield Task(
                f"{auction} has closed. The commission has until {ends}.",
                "Read the report",
                actor.url("report", auction.pk),
                urgent=True,
                due=review.window_ends_at,
            )
        if actor.has(Role.MANAGER) and not review.transmitted_at:
            yield Task(
                f"{auction}: the report is not transmitted.",
                "Open the report",
                actor.url("report", auction.pk),
                urgent=True,
                since=auction.ended_at,
            )
        elif actor.has(Role.MANAGER):
            yield Task(
                f"{auction}: the commission has until {ends}.",
                "Record its order",
                actor.url("outcome", auction.pk),
                due=review.window_ends_at,
            )
    waiting = agreements_for(actor).filter(failed_at=None, credit_met_at=None)
    for agreement in (
        waiting.filter(signed_at__isnull=bool(actor.company)) if actor.has(Role.BIDDER, Role.UTILITY) else ()
    ):
        text = (
            f"Sign your agreement{agreement.with_whom} for {agreement.auction}."
            if actor.company
            else f"{agreement.company} has signed{agreement.with_whom}: record its credit."
        )
        yield Task(
            text,
            "Open the agreement",
            actor.url("agreement", agreement.pk),
            urgent=True,
            due=agreement.sign_by,
        )
    if actor.has(*BUYERS):
        for agreement in waiting.filter(sign_by__lt=timezone.localdate()):
            yield Task(
                f"{agreement.company}'s agreement{agreement.with_whom} for {agreement.auction} is overdue.",
                "See the agreement",
                actor.url("agreement", agreement.pk),
                due=agreement.sign_by,
            )
    if actor.company and (
        due_at := _earliest(own_offers(actor).filter(tranches=None, due_at__gt=now()), "due_at")
    ):
        yield Task(
            "Tranches are on offer to you.", "See the offer", actor.url("supply"), urgent=True, due=due_at
        )
    if actor.has(Role.MANAGER):
        for review in Review.of(actor.tenant).filter(
            auction__accepted_at__isnull=False, prices_released_at=None
        ):
            yield Task(
                f"{review.auction}: the result is accepted, and not yet public.",
                "See what to release",
                actor.url("outcome", review.auction_id),
                since=review.decided_at,
            )
        if opened := [opening.opened_at for opening in openings_of(actor) if opening.is_open]:
            text = f"{count(len(opened), 'open position')} to place."
            yield Task(text, "See them", actor.url("supply"), since=min(opened))
        held = instruments_for(actor).filter(returned_at=None, auction__ended_at__isnull=False)
        if due := sum(entry_for(instrument, timezone.localdate()).is_due for instrument in held):
            yield Task(f"{count(due, 'instrument')} due for release.", "Open the ledger", actor.url("ledger"))


def _invoice_tasks(actor: Actor) -> Iterator[Task]:
    if (company := actor.company) and actor.has(Role.BIDDER):
        signed = company.agreements.filter(signed_at__isnull=False, failed_at=None, company__payee=None)
        if since := _earliest(signed, "signed_at"):
            link = actor.url("payee", company.pk)
            yield Task("Your invoices need your address and bank details.", "Enter them", link, since=since)
    if not actor.has(*BUYERS):
        return
    if months := months_to_settle(actor.tenant, timezone.localdate()):
        first, later = min(months), len(months) - 1
        subject = f"{first:%B %Y} and {count(later, 'later month')} have" if later else f"{first:%B %Y} has"
        ended = datetime.combine(month_start(first, 1), time(), actor.tenant.zone)
        yield Task(f"{subject} invoices to issue.", "Settle it", actor.url("month", first), since=ended)
    unpaid = actor.tenant.invoices.filter(payment=None)
    if since := _earliest(unpaid, "issued_at"):
        text = f"{count(unpaid.count(), 'invoice')} not yet paid."
        yield Task(text, "See invoices", actor.url("invoices"), since=since)


def _earliest(rows: QuerySet[Any], field: str) -> datetime | None:
    first: datetime | None = rows.aggregate(first=Min(field))["first"]
    return first


def _live_tasks(actor: Actor, auction: Auction) -> Iterator[Task]:
    text = f"{auction} is live."
    if actor.has(Role.MANAGER):
        round = current_round(auction)
        if round is not None and round.stage in (Round.Stage.HELD, Round.Stage.REVIEW):
            text = f"{auction}: a round is waiting for you."
        action, page = "Open the console", "console"
    elif actor.has(Role.HELP_DESK):
        action, page = "Open the help desk", "desk"
    elif actor.company is None:
        action, page = "Watch", "monitor"
    elif registration(actor, auction):
        action, page = "Go to bidding", "room"
    else:
        return
    yield Task(text, action, actor.url(page, auction.pk), urgent=True, live=True)


def _site_tasks(actor: Actor) -> Iterator[Task]:
    requests = actor.tenant.account_requests.all()
    if actor.has(Role.MANAGER) and (since := _earliest(requests, "at")):
        text = f"{count(requests.count(), 'account request')} to decide."
        yield Task(text, "See requests", actor.url("account-requests"), since=since)
    stages = ["new", "returned", "approved"] * actor.has(Role.MANAGER) + ["with-utility"] * actor.has(
        Role.UTILITY
    )
    questions = actor.tenant.questions.filter(stage__in=stages)
    if since := _earliest(questions, "asked_at"):
        text = f"{count(questions.count(), 'question')} from the public site."
        yield Task(text, "See questions", actor.url("site-editor"), since=since)


def _preparing_tasks(actor: Actor, auction: Auction) -> Iterator[Task]:
    applications = actor.url("applications", auction.pk)
    if actor.has(Role.MANAGER):
        if parts := [
            *auction.applications.filter(status=Application.Status.SUBMITTED).values_list("part", flat=True)
        ]:
            text = f"{auction}: {count(len(parts), 'application')} to review."
            yield Task(text, "Review", applications, due=_decisions_due(auction, min(parts)))
        else:
            yield _next_step(actor, auction)
        if auction.announced_at and (calendar := calendar_of(auction)):
            for kind in owed(auction):
                link = actor.url(kind.page, auction.pk)
                yield Task(
                    f"{auction}: announce the {kind.name}.", "Enter them", link, due=kind.due(calendar)
                )
    elif actor.company is None:
        action, page = ("Open the help desk", "desk") if actor.has(Role.HELP_DESK) else ("Watch", "monitor")
        if auction.date <= timezone.localdate():
            yield Task(
                f"{auction} has not started yet.", action, actor.url(page, auction.pk), due=_to_come(auction)
            )
    changes = auction.instrument_changes.filter(accepted=None)
    if actor.has(Role.UTILITY) and (since := _earliest(changes, "at")):
        text = f"{auction}: {count(changes.count(), 'proposed change')} to credit instruments."
        yield Task(text, "Decide", applications, since=since)
    if actor.company:
        for text, due in _to_answer(actor, auction):
            yield Task(f"{auction}: {text}", "Open the application", applications, urgent=True, due=due)
        if registration(actor, auction):
            room = actor.url("room", auction.pk)
            yield Task(f"You are registered for {auction}.", "Go to bidding", room, due=_to_come(auction))
        elif news := _application_news(actor, auction):
            yield Task(f"{auction}: {news}", "See the application", applications)


def _to_come(auction: Auction) -> date | None:
    """A late start is not overdue work for those who wait on it."""
    return auction.date if auction.date >= timezone.localdate() else None


def _decisions_due(auction: Auction, part: int) -> date | None:
    calendar = calendar_of(auction)
    if calendar is None:
        return None
    return calendar.when(f"part{part}_decisions")


def _next_step(actor: Actor, auction: Auction) -> Task:
    checks = [check for check in start_checks(auction) if check.problem]
    if not any(check.stops_start for check in checks):
        console = actor.url("console", auction.pk)
        return Task(f"{auction} is ready to start.", "Open the console", console, due=auction.date)
    calendar, applications = calendar_of(auction), actor.url("applications", auction.pk)
    for part in (1, 2) if auction.announced_at else ():
        if calendar and now() < (closes := calendar.closes(part)):
            text = f"{auction}: Part {part} applications are due on {moment(closes, actor.tenant.zone)}."
            return Task(text, "See them", applications, due=closes)
        if auction.applications.filter(part=part, submissions__number=1, sent_at=None).exists():
            text = f"{auction}: the Part {part} decisions are not sent."
            return Task(text, "Open the applications", applications, due=_decisions_due(auction, part))
    # Starting prices are set last, once the indicative offers are in.
    first = min(checks, key=lambda check: check.page == "starting-prices")
    return Task(
        f"{auction}, {first.title.lower()}: {first.problem}",
        "Open the checklist",
        actor.url("auction", auction.pk),
        due=(calendar and calendar.next_date) or auction.date,
    )


def _application_news(actor: Actor, auction: Auction) -> str:
    """What an applicant with nothing to answer is waiting for."""
    if bar_on(auction, actor.own_company):
        return "a sanction keeps you out of this auction."
    calendar = calendar_of(auction)
    for part in (1, 2):
        application = own_application(actor, auction, part)
        if application is None:
            if calendar and auction.announced_at and now() < calendar.opens(part):
                opens = day_or_moment(calendar.when(f"part{part}_opens"), actor.tenant.zone)
                return f"Part {part} opens on {opens}."
            if auction.announced_at and waits_for_ranges(auction, part):
                return f"Part {part} opens once the starting-price ranges are announced."
            break
        if application.status_as_told == Application.Status.SUBMITTED:
            return f"Part {part} is submitted, and waits for a decision."
        if application.status_as_told != Application.Status.ACCEPTED:
            break
    return ""


def _to_answer(actor: Actor, auction: Auction) -> Iterator[tuple[str, datetime | None]]:
    calendar, company = calendar_of(auction), actor.own_company
    for part in (1, 2) if calendar else ():
        application = own_application(actor, auction, part) or Application(
            auction=auction, company=company, part=part
        )
        if application.needs_new_offer or application.status == Application.Status.DEFICIENT:
            text = (
                "the price ranges have changed, so a new indicative offer is needed."
                if application.needs_new_offer
                else f"Part {part} has a deficiency to cure."
            )
            yield text, _earliest(application.deficiencies.filter(answered_at=None), "due_at")
        elif calendar and application.status == Application.Status.DRAFT:
            with suppress(Refused):
                require_window(auction, company, part, now())
                closes = calendar.closes(part)
                yield f"Part {part} is due on {moment(closes, actor.tenant.zone)}.", closes
    asked = auction.enquiries.filter(company=company, answered_at=None)
    if asked.exists():
        yield "the manager has asked for information.", _earliest(asked, "due_at")
