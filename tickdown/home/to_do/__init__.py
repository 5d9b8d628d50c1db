"""What needs a person's attention now, for their home page."""

from collections.abc import Iterator

from auctions.models import Auction
from auctions.selectors import auctions_for, registration
from bidding.console.roll_call import representatives
from bidding.models import Round
from bidding.rounds.state import current_round
from formats.values.text import count, listed
from settlement.schedule.selectors import entries_of
from tenants.access import may_visit
from tenants.actors import Actor
from tenants.models import UTILITY_STAFF, Role
from tenants.people.undelivered import failed_invitations, failed_notices
from tenants.safeguards.proposals import may_approve, waiting_for
from tickdown.home.to_do.applications import application_tasks
from tickdown.home.to_do.balances import balance_tasks
from tickdown.home.to_do.credit import comment_tasks, credit_tasks
from tickdown.home.to_do.data_room import data_room_tasks
from tickdown.home.to_do.margin import margin_tasks
from tickdown.home.to_do.preparing import preparing_tasks
from tickdown.home.to_do.restores import restore_tasks
from tickdown.home.to_do.schedule import is_far_off, schedule_tasks
from tickdown.home.to_do.supply import invoice_tasks, supply_tasks
from tickdown.home.urgency import Task, earliest


def tasks_for(actor: Actor) -> list[Task]:
    """The person's to-do list, most urgent first."""
    tasks = [*_account_tasks(actor), *_site_tasks(actor), *supply_tasks(actor), *invoice_tasks(actor)]
    tasks += balance_tasks(actor)
    tasks += application_tasks(actor)
    tasks += comment_tasks(actor)
    tasks += data_room_tasks(actor)
    tasks += restore_tasks(actor)
    tasks += margin_tasks(actor)
    tasks += schedule_tasks(actor)
    tasks += _approval_tasks(actor) if actor.has(Role.MANAGER, *UTILITY_STAFF) else []
    tasks += _mail_tasks(actor) if actor.has(Role.MANAGER) else []
    for auction in (
        auctions_for(actor)
        .exclude(kind=Auction.Kind.PRACTICE)
        .filter(status__in=[Auction.Status.PREPARING, Auction.Status.LIVE])
    ):
        if not actor.company and is_far_off(auction):
            continue
        tasks += _live_tasks(actor, auction) if auction.is_live else preparing_tasks(actor, auction)
        tasks += credit_tasks(actor, auction) if auction.is_preparing and auction.is_real else []
    # A person with limited rights is given no task whose page would refuse them.
    return sorted((task for task in tasks if may_visit(actor, task.url)), key=Task.rank)


def _approval_tasks(actor: Actor) -> Iterator[Task]:
    for proposal in waiting_for(actor):
        title, url = proposal.intent.title, actor.url("proposal", proposal.pk)
        if proposal.by == actor.person:
            awaited = f"approval by the {role}" if (role := proposal.intent.approver) else "dual approval"
            yield Task(
                f"Your proposal is awaiting {awaited}: {title}.", "View proposal", url, since=proposal.at
            )
        elif may_approve(actor, proposal):
            text = f"{proposal.by.name} requests your approval: {title}."
            yield Task(text, "Review proposal", url, urgent=True, since=proposal.at)


def _mail_tasks(actor: Actor) -> Iterator[Task]:
    people = failed_notices(actor.tenant).order_by().values("notice__person").distinct().count()
    if people := people + failed_invitations(actor.tenant).count():
        text = f"Email to {people} {'person' if people == 1 else 'people'} could not be delivered."
        yield Task(text, "Review undelivered mail", actor.url("undelivered"), urgent=True)


def _account_tasks(actor: Actor) -> Iterator[Task]:
    if actor.has(Role.MANAGER) and not (actor.tenant.auctions.exists() or entries_of(actor.tenant).exists()):
        yield Task("This program has no auctions yet.", "Create an auction", actor.url("new-auction"))
    if actor.has(Role.MANAGER):
        filled = set(actor.tenant.memberships.values_list("role", flat=True))
        needed = (Role.UTILITY, Role.REGULATOR, Role.HELP_DESK)
        if empty := [role.label.lower() for role in needed if role not in filled]:
            yield Task(
                f"No one has joined yet for the {listed(empty)}.", "Invite people", actor.url("people")
            )
    if actor.has(Role.BIDDER) and actor.own_company.memberships.filter(
        person=actor.person, passphrase_hash=""
    ):
        yield Task(
            "You need a phone passphrase to submit a backup bid through the help desk.",
            "Set passphrase",
            actor.url("passphrase"),
        )
    if actor.has(Role.BIDDER) and not actor.own_company.phone:
        coming = auctions_for(actor).filter(
            kind=Auction.Kind.REAL, ended_at=None, bidders__company=actor.company
        )
        if any(actor.own_company.pk not in representatives(auction) for auction in coming):
            text = (
                "The auction manager has no phone number to call if bidding is about to end without your bid."
            )
            yield Task(text, "Add phone number", actor.url("own-phone"))


def _live_tasks(actor: Actor, auction: Auction) -> Iterator[Task]:
    text = f"{auction} is live."
    if actor.has(Role.MANAGER):
        round = current_round(auction)
        if (
            round is not None
            and round.stage in (Round.Stage.HELD, Round.Stage.REVIEW)
            and not round.is_calculating
        ):
            text = f"{auction}: the bidding is awaiting your review."
        action, page = "Open the console", "console"
    elif actor.has(Role.HELP_DESK):
        action, page = "Open the help desk", "desk"
    elif actor.company is None:
        action, page = "Monitor the auction", "monitor"
    elif registration(actor, auction):
        action, page = "Go to bidding", "room"
    else:
        return
    yield Task(text, action, actor.url(page, auction.pk), urgent=True, live=True)


def _site_tasks(actor: Actor) -> Iterator[Task]:
    requests = actor.tenant.account_requests.all()
    if actor.has(Role.MANAGER) and (since := earliest(requests, "at")):
        text = f"{count(requests.count(), 'account request')} to review."
        yield Task(text, "Review requests", actor.url("account-requests"), since=since)
    stages = ["new", "returned", "approved"] * actor.has(Role.MANAGER) + ["with-utility"] * actor.has(
        Role.UTILITY
    )
    questions = actor.tenant.questions.filter(stage__in=stages)
    if since := earliest(questions, "asked_at"):
        text = f"{count(questions.count(), 'question')} from the Information Website to review."
        yield Task(text, "Review questions", actor.url("site-editor"), since=since)
