"""When a supplier may propose a change to a credit instrument, or its guarantor's own form of guaranty."""

from dataclasses import dataclass
from datetime import datetime

from auctions.calendar.guaranty_deadline import alternates_due
from auctions.calendar.scheduling import calendar_of
from auctions.models import Auction
from formats.values.text import moment
from tenants.errors import Refused


@dataclass(frozen=True, slots=True)
class Window:
    opens: datetime
    closes: datetime

    def includes(self, now: datetime) -> bool:
        return self.opens <= now < self.closes


def early_deadline(auction: Auction) -> datetime | None:
    calendar = calendar_of(auction)
    return alternates_due(calendar) if calendar else None


def for_changes(auction: Auction) -> Window | None:
    calendar = calendar_of(auction)
    if calendar is None or not auction.announced_at or not auction.is_preparing:
        return None
    is_early = auction.rules.alternate_guaranty == "before-part-1"
    return Window(auction.announced_at if is_early else calendar.opens(1), calendar.closes(1))


def for_alternates(auction: Auction) -> Window | None:
    window = for_changes(auction)
    if window is None or auction.rules.alternate_guaranty == "never":
        return None
    deadline = early_deadline(auction)
    # An auction that is announced too late for the early process must not cost suppliers their chance.
    return Window(window.opens, deadline) if deadline and window.opens < deadline else window


def require_open(auction: Auction, window: Window | None, what: str, now: datetime) -> None:
    zone = auction.tenant.zone
    if window is None:
        raise Refused(f"This auction is not accepting {what}.")
    if now < window.opens:
        raise Refused(f"{what.capitalize()} can be submitted starting {moment(window.opens, zone)}.")
    if now >= window.closes:
        raise Refused(f"The deadline for {what} was {moment(window.closes, zone)}.")
