"""Running two auctions on one day: the other's clock, staggering their rounds, and pausing both."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db.models import Q, QuerySet

from auctions.models import Auction
from bidding.console import controls
from bidding.models import Round
from bidding.rounds.state import current_round, plan_of
from bidding.status import Status, status_of
from formats.values.text import duration
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.now import now


@dataclass(frozen=True, slots=True)
class Beside:
    """Another auction, and where its clock stands."""

    auction: Auction
    status: Status


def same_day_auctions(auction: Auction) -> QuerySet[Auction]:
    """Those of its kind that are live or have yet to start, on its date or running at the same time."""
    others = Auction.of(auction.tenant).filter(kind=auction.kind, ended_at=None).exclude(pk=auction.pk)
    if auction.ended_at or auction.is_practice:
        return others.none()
    live = Q(status=Auction.Status.LIVE) if auction.is_live else Q()
    return others.filter(Q(date=auction.date) | live).order_by("created_at", "name")


def beside(auction: Auction) -> list[Beside]:
    return [
        Beside(other, status_of(other, current_round(other), now())) for other in same_day_auctions(auction)
    ]


def in_the_others(
    actor: Actor, auction: Auction, act: Callable[..., None], **options: object
) -> Iterator[str]:
    """Takes the step in each other live auction, at its present round. Yields why it could not.

    Each has its own transaction, so that a fault in one auction does not undo the step in another.
    """
    for other in beside(auction):
        if round := other.status.round:
            try:
                act(actor, other.auction, round=round.number, **options)
            except Refused as refusal:
                yield f"{other.auction} was left as it is. {refusal.message}"


def cycle_seconds(auction: Auction, number: int) -> int:
    """From the end of a round to the end of the next, with no extension or review."""
    plan = plan_of(auction)
    gap = plan.early_gap_seconds if number <= plan.early_rounds else plan.gap_seconds
    length = plan.early_round_seconds if number < plan.early_rounds else plan.round_seconds
    return plan.phase_seconds + gap + length


def stagger(
    actor: Actor, auction: Auction, *, round: int, other: Auction, seconds: int, reason: str
) -> datetime:
    """Delays this round so that it ends `seconds` after a round of `other`, and returns its new end."""
    own, theirs = current_round(auction), current_round(other)
    if own is None or not auction.is_live:
        raise Refused("The auction is not live.", code="not-live")
    if theirs is None or not status_of(other, theirs, now()).deadline:
        raise Refused(
            f"The clock of {other} is not running. Stagger the auctions once its next round is set."
        )
    cycle = timedelta(seconds=cycle_seconds(other, theirs.number))
    if seconds >= cycle.total_seconds():
        raise Refused(
            f"Rounds of {other} end every {duration(int(cycle.total_seconds()))}. Enter a shorter time.",
            field="seconds",
        )
    delay = (theirs.closes_at + timedelta(seconds=seconds) - own.closes_at) % cycle
    if min(delay, cycle - delay) < timedelta(seconds=1):
        raise Refused("The two auctions' rounds are already that far apart.", field="seconds")
    # A round that has yet to open keeps its length.
    opens_at = own.opens_at + delay if own.stage == Round.Stage.SCHEDULED else None
    closes_at = own.closes_at + delay
    controls.retime(actor, auction, round=round, reason=reason, opens_at=opens_at, closes_at=closes_at)
    return closes_at
