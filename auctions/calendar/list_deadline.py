"""By when bidders must have destroyed the confidential lists."""

from datetime import date

from auctions.models import Auction
from tenants.now import now
from tenants.program.business_days import BusinessDays


def destroy_by(auction: Auction) -> date | None:
    """The deadline, or None until the period begins. For a canceled auction it begins at cancellation."""
    rules, start = auction.rules, auction.ended_at
    if start is None or rules.destroy_lists_days is None or not auction.is_real:
        return None
    if rules.destroy_lists_from == "the-decision" and auction.is_closed:
        decided = Auction.of(auction.tenant).values_list("review__decided_at", flat=True)
        if (start := decided.get(pk=auction.pk)) is None:
            return None
    first_day = start.astimezone(auction.tenant.zone).date()
    return BusinessDays.of(auction.tenant).add(first_day, rules.destroy_lists_days)


def lists_are_withdrawn(auction: Auction) -> bool:
    """After the deadline, bidders can no longer get a copy of the lists."""
    deadline = destroy_by(auction)
    return deadline is not None and now().astimezone(auction.tenant.zone).date() > deadline
