"""What needs a person's attention now, for their home page."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from django.utils import timezone

from auctions.calendar import calendar_of
from auctions.models import Auction
from auctions.selectors import auctions_for, registration
from bidding.models import Round
from bidding.starting import start_checks
from bidding.stored import current_round
from formats.text import count, day, listed, moment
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


@dataclass(frozen=True, slots=True)
class Task:
    text: str
    action: str
    url: str
    urgent: bool = False


def tasks_for(actor: Actor) -> list[Task]:
    tasks = [*_account_tasks(actor), *_site_tasks(actor), *_supply_tasks(actor), *_invoice_tasks(actor)]
    for auction in (
        auctions_for(actor)
        .exclude(kind=Auction.Kind.PRACTICE)
        .filter(status__in=[Auction.Status.PREPARING, Auction.Status.LIVE])
    ):
        tasks += _live_tasks(actor, auction) if auction.is_live else _preparing_tasks(actor, auction)
    return sorted(tasks, key=lambda task: not task.urgent)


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


def _supply_tasks(actor: Actor) -> Iterator[Task]:
    for review in Review.of(actor.tenant).filter(decided_at=None).select_related("auction"):
        auction, ends = review.auction, moment(review.window_ends_at, actor.tenant.zone)
        if actor.has(Role.REGULATOR):
            yield Task(
                f"{auction} has closed. The commission has until {ends}.",
                "Read the report",
                actor.url("report", auction.pk),
                urgent=True,
            )
        if actor.has(Role.MANAGER) and not review.transmitted_at:
            yield Task(
                f"{auction}: the report is not transmitted.",
                "Open the report",
                actor.url("report", auction.pk),
                urgent=True,
            )
        elif actor.has(Role.MANAGER):
            yield Task(
                f"{auction}: the commission has until {ends}.",
                "Record its order",
                actor.url("outcome", auction.pk),
            )
    waiting = agreements_for(actor).filter(failed_at=None, credit_met_at=None)
    for agreement in (
        waiting.filter(signed_at__isnull=bool(actor.company)) if actor.has(Role.BIDDER, Role.UTILITY) else ()
    ):
        text = (
            f"Sign your agreement for {agreement.auction}."
            if actor.company
            else f"{agreement.company} has signed: record its credit."
        )
        yield Task(text, "Open the agreement", actor.url("agreement", agreement.pk), urgent=True)
    if actor.has(*BUYERS):
        for agreement in waiting.filter(sign_by__lt=timezone.localdate()):
            yield Task(
                f"{agreement.company}'s agreement for {agreement.auction} is overdue.",
                "See the agreement",
                actor.url("agreement", agreement.pk),
            )
    if actor.company and own_offers(actor).filter(tranches=None, due_at__gt=now()).exists():
        yield Task("Tranches are on offer to you.", "See the offer", actor.url("supply"), urgent=True)
    if actor.has(Role.MANAGER):
        for review in Review.of(actor.tenant).filter(
            auction__accepted_at__isnull=False, prices_released_at=None
        ):
            yield Task(
                f"{review.auction}: the result is accepted, and not yet public.",
                "See what to release",
                actor.url("outcome", review.auction_id),
            )
        if open_now := sum(opening.is_open for opening in openings_of(actor)):
            yield Task(f"{count(open_now, 'open position')} to place.", "See them", actor.url("supply"))
        held = instruments_for(actor).filter(returned_at=None, auction__ended_at__isnull=False)
        if due := sum(entry_for(instrument, timezone.localdate()).is_due for instrument in held):
            yield Task(f"{count(due, 'instrument')} due for release.", "Open the ledger", actor.url("ledger"))


def _invoice_tasks(actor: Actor) -> Iterator[Task]:
    if not actor.has(*BUYERS):
        return
    for month in sorted(months_to_settle(actor.tenant, timezone.localdate())):
        yield Task(f"{month:%B %Y} has invoices to issue.", "Settle it", actor.url("month", month))
    if unpaid := actor.tenant.invoices.filter(payment=None).count():
        yield Task(f"{count(unpaid, 'invoice')} not yet paid.", "See invoices", actor.url("invoices"))


def _live_tasks(actor: Actor, auction: Auction) -> Iterator[Task]:
    if actor.has(Role.MANAGER):
        round = current_round(auction)
        waits = round is not None and round.stage in (Round.Stage.HELD, Round.Stage.REVIEW)
        text = f"{auction}: a round is waiting for you." if waits else f"{auction} is live."
        yield Task(text, "Open the console", actor.url("console", auction.pk), urgent=True)
    elif actor.has(Role.HELP_DESK):
        yield Task(f"{auction} is live.", "Open the help desk", actor.url("desk", auction.pk), urgent=True)
    elif actor.company is None:
        yield Task(f"{auction} is live.", "Watch", actor.url("monitor", auction.pk), urgent=True)
    elif registration(actor, auction):
        yield Task(f"{auction} is live.", "Go to bidding", actor.url("room", auction.pk), urgent=True)


def _site_tasks(actor: Actor) -> Iterator[Task]:
    if actor.has(Role.MANAGER) and (waiting := actor.tenant.account_requests.count()):
        yield Task(
            f"{count(waiting, 'account request')} to decide.", "See requests", actor.url("account-requests")
        )
    stages = ["new", "returned", "approved"] * actor.has(Role.MANAGER) + ["with-utility"] * actor.has(
        Role.UTILITY
    )
    if waiting := actor.tenant.questions.filter(stage__in=stages).count():
        yield Task(
            f"{count(waiting, 'question')} from the public site.", "See questions", actor.url("site-editor")
        )


def _preparing_tasks(actor: Actor, auction: Auction) -> Iterator[Task]:
    applications = actor.url("applications", auction.pk)
    if actor.has(Role.MANAGER):
        if waiting := auction.applications.filter(status=Application.Status.SUBMITTED).count():
            yield Task(f"{auction}: {count(waiting, 'application')} to review.", "Review", applications)
        else:
            yield _next_step(actor, auction)
    elif actor.company is None:
        action, page = ("Open the help desk", "desk") if actor.has(Role.HELP_DESK) else ("Watch", "monitor")
        if auction.date <= timezone.localdate():
            yield Task(f"{auction} has not started yet.", action, actor.url(page, auction.pk))
    if actor.has(Role.UTILITY) and (waiting := auction.instrument_changes.filter(accepted=None).count()):
        yield Task(
            f"{auction}: {count(waiting, 'proposed change')} to credit instruments.", "Decide", applications
        )
    if actor.company:
        yield from (
            Task(f"{auction}: {text}", "Open the application", applications, urgent=True)
            for text in _to_answer(actor, auction)
        )
        if registration(actor, auction):
            yield Task(f"You are registered for {auction}.", "Go to bidding", actor.url("room", auction.pk))
        elif news := _application_news(actor, auction):
            yield Task(f"{auction}: {news}", "See the application", applications)


def _next_step(actor: Actor, auction: Auction) -> Task:
    checks = [check for check in start_checks(auction) if check.problem]
    if not any(check.stops_start for check in checks):
        return Task(f"{auction} is ready to start.", "Open the console", actor.url("console", auction.pk))
    calendar, applications = calendar_of(auction), actor.url("applications", auction.pk)
    for part in (1, 2) if auction.announced_at else ():
        if calendar and now() < calendar.closes(part):
            due = moment(calendar.closes(part), actor.tenant.zone)
            return Task(f"{auction}: Part {part} applications are due on {due}.", "See them", applications)
        if auction.applications.filter(part=part, submissions__number=1, sent_at=None).exists():
            return Task(
                f"{auction}: the Part {part} decisions are not sent.", "Open the applications", applications
            )
    # Starting prices are set last, once the indicative offers are in.
    first = min(checks, key=lambda check: check.page == "starting-prices")
    return Task(
        f"{auction}, {first.title.lower()}: {first.problem}",
        "Open the checklist",
        actor.url("auction", auction.pk),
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
                return f"Part {part} opens on {day(calendar.opens(part).astimezone(actor.tenant.zone))}."
            break
        if application.status_as_told == Application.Status.SUBMITTED:
            return f"Part {part} is submitted, and waits for a decision."
        if application.status_as_told != Application.Status.ACCEPTED:
            break
    return ""


def _to_answer(actor: Actor, auction: Auction) -> Iterator[str]:
    calendar, company = calendar_of(auction), actor.own_company
    for part in (1, 2) if calendar else ():
        application = own_application(actor, auction, part) or Application(
            auction=auction, company=company, part=part
        )
        if application.needs_new_offer:
            yield "the price ranges have changed, so a new indicative offer is needed."
        elif application.status == Application.Status.DEFICIENT:
            yield f"Part {part} has a deficiency to cure."
        elif calendar and application.status == Application.Status.DRAFT:
            with suppress(Refused):
                require_window(auction, company, part, now())
                yield f"Part {part} is due on {moment(calendar.closes(part), actor.tenant.zone)}."
    if auction.enquiries.filter(company=company, answered_at=None).exists():
        yield "the manager has asked for information."
