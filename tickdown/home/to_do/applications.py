"""What applications leave to do, besides submitting and deciding them."""

from collections.abc import Iterator

from auctions.models import Auction
from auctions.selectors import auctions_for
from formats.values.text import count
from qualification.applications.list_destruction import duty_of, lately_ended
from qualification.models import Application
from qualification.reviewing.completeness import review_due
from qualification.security.wiring import waiting_requests
from tenants.actors import Actor
from tenants.models import Role
from tickdown.home.urgency import Task


def application_tasks(actor: Actor) -> Iterator[Task]:
    if actor.has(Role.MANAGER):
        for auction in auctions_for(actor).filter(
            status=Auction.Status.PREPARING, announced_at__isnull=False
        ):
            yield from _review_tasks(actor, auction)
    elif actor.has(Role.BIDDER):
        for auction in lately_ended(auctions_for(actor)):
            duty = duty_of(auction, actor.own_company)
            if duty and not duty.part1.lists_destroyed_at:
                link = actor.url("applications", auction.pk)
                yield Task(
                    f"{auction}: destroy the confidential lists.", "Confirm destruction", link, due=duty.by
                )


def _review_tasks(actor: Actor, auction: Auction) -> Iterator[Task]:
    link = actor.url("applications", auction.pk)
    if auction.rules.initial_review:
        unsent = auction.applications.filter(sent_at=None).exclude(status=Application.Status.DRAFT)
        if due := [at for application in unsent if (at := review_due(application))]:
            yield Task(
                f"{auction}: {count(len(due), 'initial review')} to send.",
                "Open applications",
                link,
                due=min(due),
            )
    if asked := [request.at for request in waiting_requests(auction)]:
        text = f"{auction}: {count(len(asked), 'request')} for wiring instructions."
        yield Task(text, "Review requests", link, urgent=True, since=min(asked))
