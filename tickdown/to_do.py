"""What needs a person's attention now, for their home page."""

from collections.abc import Iterator
from dataclasses import dataclass

from auctions.models import Auction
from auctions.selectors import auctions_for, registration
from bidding.models import Round
from bidding.starting import start_checks
from bidding.stored import current_round
from tenants.actors import Actor
from tenants.models import Role


@dataclass(frozen=True, slots=True)
class Task:
    text: str
    action: str
    url: str
    urgent: bool = False


def tasks_for(actor: Actor) -> list[Task]:
    tasks = list(_account_tasks(actor))
    for auction in auctions_for(actor).filter(status__in=[Auction.Status.PREPARING, Auction.Status.LIVE]):
        tasks += _live_tasks(actor, auction) if auction.is_live else _preparing_tasks(actor, auction)
    return sorted(tasks, key=lambda task: not task.urgent)


def _account_tasks(actor: Actor) -> Iterator[Task]:
    if actor.has(Role.MANAGER) and not actor.tenant.auctions.exists():
        yield Task("There is no auction yet.", "Create an auction", actor.url("new-auction"))
    if actor.has(Role.MANAGER) and actor.tenant.memberships.count() == 1:
        yield Task("You are the only person here.", "Invite people", actor.url("people"))
    if actor.has(Role.BIDDER) and actor.own_company.memberships.filter(
        person=actor.person, passphrase_hash=""
    ):
        yield Task(
            "Without a phone passphrase you cannot bid through the help desk.",
            "Set one",
            actor.url("passphrase"),
        )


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


def _preparing_tasks(actor: Actor, auction: Auction) -> Iterator[Task]:
    if actor.has(Role.MANAGER):
        if blocker := next((check for check in start_checks(auction) if check.problem), None):
            yield Task(
                f"{auction}: {blocker.problem}", "Open the checklist", actor.url("auction", auction.pk)
            )
        else:
            yield Task(f"{auction} is ready to start.", "Open the console", actor.url("console", auction.pk))
    elif registration(actor, auction):
        yield Task(f"You are registered for {auction}.", "Go to bidding", actor.url("room", auction.pk))
