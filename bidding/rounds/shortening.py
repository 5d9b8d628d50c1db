"""Bidders must have a minute's notice of anything that ends a round sooner than they were told."""

from dataclasses import replace
from datetime import datetime, timedelta

from auctions.changes import AuctionChange
from bidding.rounds.schedule import Slot
from formats.values.text import moment
from tenants.errors import Refused
from tenants.models import AuditEntry

NOTICE = timedelta(minutes=1)


def require_notice(change: AuctionChange, announced_end: datetime, new_end: datetime) -> None:
    earliest = min(announced_end, change.now + NOTICE)
    if new_end >= earliest:
        return
    if earliest == announced_end:
        remedy = "This round ends within a minute, so it can only be lengthened."
    else:
        whole_second = (earliest + timedelta(microseconds=999_999)).replace(microsecond=0)
        remedy = (
            f"The earliest time allowed is {moment(whole_second, change.actor.tenant.zone, seconds=True)}."
        )
    raise Refused(f"Bidders must have a minute's notice of a shorter round. {remedy}", field="closes_at")


def with_notice(change: AuctionChange, slot: Slot) -> Slot:
    """A round laid just after the schedule was shortened. Few rulebooks allow one this short."""
    if slot.closes_at >= change.now + NOTICE:
        return slot
    shortened = AuditEntry.in_chain(change.chain).filter(
        action="plan.shortened", at__gt=slot.closes_at - NOTICE
    )
    at = shortened.order_by("number").values_list("at", flat=True).last()
    return replace(slot, closes_at=at + NOTICE) if at else slot
