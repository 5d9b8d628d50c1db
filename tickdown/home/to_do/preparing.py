"""What waits in an auction that has not started."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime

from django.utils import timezone

from auctions.calendar.scheduling import calendar_of
from auctions.models import Auction
from auctions.products.announced_figures import KINDS, owed, waits_for_ranges
from auctions.selectors import registration
from bidding.start.starting import start_checks
from formats.values.text import count, day_or_moment, moment
from qualification.applications.same_day import filed_elsewhere
from qualification.applications.windows import deadline_of, is_revisable, require_window
from qualification.models import Application
from qualification.selectors import awaiting_decision, bar_on, own_application
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import Role
from tenants.now import now
from tickdown.home.urgency import Task, earliest


def preparing_tasks(actor: Actor, auction: Auction) -> Iterator[Task]:
    applications = actor.url("applications", auction.pk)
    if actor.has(Role.MANAGER):
        if parts := [
            *auction.applications.filter(status=Application.Status.SUBMITTED).values_list("part", flat=True)
        ]:
            text = f"{auction}: {count(len(parts), 'application')} to review."
            yield Task(text, "Review applications", applications, due=_decisions_due(auction, min(parts)))
        elif step := _next_step(actor, auction):
            yield step
        if auction.announced_at and (calendar := calendar_of(auction)):
            for kind in owed(auction):
                link = actor.url(kind.page, auction.pk)
                yield Task(
                    f"{auction}: announce the {kind.name}.", "Enter figures", link, due=kind.due(calendar)
                )
    elif actor.company is None:
        action, page = (
            ("Open the help desk", "desk")
            if actor.has(Role.HELP_DESK)
            else ("Monitor the auction", "monitor")
        )
        if auction.date <= timezone.localdate():
            yield Task(
                f"{auction} has not started yet.", action, actor.url(page, auction.pk), due=_to_come(auction)
            )
    changes = auction.instrument_changes.filter(accepted=None)
    if actor.has(Role.UTILITY, Role.CREDIT) and (since := earliest(changes, "at")):
        text = f"{auction}: {count(changes.count(), 'proposed change')} to credit instruments."
        yield Task(text, "Review changes", applications, since=since)
    if actor.company:
        for text, due in _to_answer(actor, auction):
            yield Task(f"{auction}: {text}", "Open the application", applications, urgent=True, due=due)
        if registration(actor, auction):
            room = actor.url("room", auction.pk)
            yield Task(f"You are registered for {auction}.", "Go to bidding", room, due=_to_come(auction))
        elif news := _application_news(actor, auction):
            yield Task(f"{auction}: {news}", "View the application", applications)


def _to_come(auction: Auction) -> date | None:
    """A late start is not overdue work for those who wait on it."""
    return auction.date if auction.date >= timezone.localdate() else None


def _decisions_due(auction: Auction, part: int) -> date | None:
    calendar = calendar_of(auction)
    if calendar is None:
        return None
    return calendar.when(f"part{part}_decisions")


def _next_step(actor: Actor, auction: Auction) -> Task | None:
    checks = [check for check in start_checks(auction) if check.problem]
    if not any(check.stops_start for check in checks):
        console = actor.url("console", auction.pk)
        return Task(f"{auction} is ready to start.", "Open the console", console, due=auction.date)
    calendar, applications = calendar_of(auction), actor.url("applications", auction.pk)
    for part in (1, 2) if auction.announced_at else ():
        if calendar and now() < (closes := calendar.closes(part)):
            text = f"{auction}: Part {part} applications are due on {moment(closes, actor.tenant.zone)}."
            return Task(text, "View applications", applications, due=closes)
        if awaiting_decision(auction, part).exists():
            text = f"{auction}: the Part {part} decisions have not been sent."
            return Task(text, "Open applications", applications, due=_decisions_due(auction, part))
    # Starting prices are set last, once the indicative offers are in.
    first = min(checks, key=lambda check: check.page == "starting-prices")
    if any(first.page == kind.page for kind in KINDS.values()):
        # Figures that are owed have a task of their own.
        return None
    return Task(
        f"{auction}, {first.title.lower()}: {first.problem}",
        "Open the checklist",
        actor.url("auction", auction.pk),
        due=(calendar and calendar.next_date) or auction.date,
    )


def _application_news(actor: Actor, auction: Auction) -> str:
    """What an applicant with nothing to answer is waiting for."""
    if bar_on(auction, actor.own_company):
        return "your company is barred from this auction by a sanction."
    if filed := filed_elsewhere(auction, actor.own_company):
        return f"your Part 1 for {filed.auction} also applies to this auction and is awaiting a decision."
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
        if application.status == Application.Status.DEFICIENT and not _answer_due(application):
            return f"the cure period for Part {part} has ended. Your application is awaiting a decision."
        if application.status_as_told == Application.Status.SUBMITTED:
            return f"Part {part} has been submitted and is awaiting a decision."
        if application.status_as_told != Application.Status.ACCEPTED:
            break
    return ""


def _answer_due(application: Application) -> datetime | None:
    """The earliest cure deadline that is still open, or None if all have passed."""
    return min((item.due_at for item in application.deficiencies.all() if item.is_open(now())), default=None)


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
            if due := _answer_due(application):
                yield text, due
        elif application.is_revising and is_revisable(application, now()):
            yield (
                f"your changes to Part {part} have not been submitted yet.",
                deadline_of(auction, company, part),
            )
        elif application.status == Application.Status.DRAFT:
            with suppress(Refused):
                require_window(auction, company, part, now())
                closes = deadline_of(auction, company, part)
                yield f"Part {part} is due on {moment(closes, actor.tenant.zone)}.", closes
    asked = auction.enquiries.filter(company=company, answered_at=None)
    if asked.exists():
        yield "the auction manager has requested additional information.", earliest(asked, "due_at")
