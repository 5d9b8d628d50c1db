"""Where each kind of entry may stand in a bundle's log. A kind with no place here is refused."""

from enum import Enum, auto


class Place(Enum):
    # Before `auction.started`.
    SET_UP = auto()
    # From `auction.started` on, in the order that `rounds.py` knows.
    BIDDING = auto()
    # Anywhere between the first entry and the last. It moves no round.
    NOTE = auto()


SET_UP = (
    *("auction.created", "auction.changed", "rules.changed", "phrase.entered", "product.saved"),
    *("product.removed", "targets.lowered", "prices.announced", "prices.withdrawn", "tranches.carried_in"),
    *("extraordinary.event", "benchmark.sealed", "bidder.registered", "bidder.unregistered"),
)
BIDDING = (
    *("auction.started", "round.scheduled", "round.opened", "auction.paused", "auction.resumed"),
    *("round.retimed", "extension.asked", "extension.deemed", "round.extended", "round.held"),
    *("round.reopened", "round.let_close", "round.ended", "round.previewed", "round.decided"),
    *("discretion.ended", "round.published", "bid.confirmed", "bid.late", "bid.missed", "bidder.barred"),
    *("bidder.readmitted", "auction.closed", "auction.cancelled"),
)
# A bundle whose log has one of these is of the third format.
THIRD_FORMAT_NOTES = ("round.reviewed", "system.restored")
# A name that ends in a dot stands for every kind that begins with it.
NOTES = (
    *("amendment.", "application.", "approval.", "association.", "caller.", "correction.", "information."),
    *(
        "instrument_change.",
        "sanction.",
        "security.",
        "warning.",
        "utility.",
        "class.",
        "proxies.",
        "auction.announced",
        "calendar.saved",
        "figures.",
    ),
    *("credit.assessed", "decisions.sent", "deficiency.sent", "message.sent", "plan.changed"),
    *("plan.shortened", "standing_bid.left", "standing_bid.withdrawn", "status.reported", "thread.written"),
    *THIRD_FORMAT_NOTES,
)
_PLACES = {
    **dict.fromkeys(SET_UP, Place.SET_UP),
    **dict.fromkeys(BIDDING, Place.BIDDING),
    **dict.fromkeys(NOTES, Place.NOTE),
}


def place_of(action: str) -> Place | None:
    family, dot, _ = action.partition(".")
    return _PLACES.get(action) or _PLACES.get(family + dot)
