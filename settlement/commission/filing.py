"""When an order of the commission can have been filed."""

from datetime import datetime

from auctions.changes import AuctionChange
from formats.values.text import moment
from settlement.commission.warnings import filing_warnings
from settlement.models import Review
from tenants.errors import Refused
from tenants.safeguards.warnings import warn


def check_filing(
    change: AuctionChange, review: Review, filed_at: datetime, *, on_appeal: bool = False
) -> None:
    """Refuses a filing time that is impossible, or too late for the order to count."""
    auction, zone = change.auction, change.actor.tenant.zone
    assert auction.ended_at
    if filed_at > change.now:
        raise Refused("The filing time cannot be in the future.", field="filed_at")
    if filed_at < auction.ended_at.replace(microsecond=0):
        closed = moment(auction.ended_at, zone, seconds=True)
        raise Refused(f"The filing time must be after the auction closed, on {closed}.", field="filed_at")
    if auction.rules.silence_accepts and filed_at >= review.window_ends_at and not on_appeal:
        raise Refused(
            "The review period has ended, so the results are deemed approved. A timely order is filed before "
            f"{moment(review.window_ends_at, zone, seconds=True)}.",
            field="filed_at",
        )
    if filed_at != change.now:
        warn(change, filing_warnings(auction, filed_at))
