"""By the clients' own times, not the site's: no bid that arrived in time was refused or lost."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from auctions.models import Auction
from bidding.models import BidderResult, ConfirmedBid
from tenants.models import AuditEntry
from trials.drills.clients import Attempt, Delivery

# A bid sent this near either end of its window, or this near another, is not judged.
MARGIN_SECONDS = 0.25


@dataclass(frozen=True, slots=True)
class Window:
    opens: float
    closes: float

    def holds(self, delivery: Delivery) -> bool:
        return self.opens + MARGIN_SECONDS < delivery.sent_at < self.closes - MARGIN_SECONDS


def unfairness_in(auction: Auction, attempts: list[Attempt]) -> Iterator[str]:
    # Results first: a round that has them has all its windows in the log.
    results = list(
        BidderResult.unscoped.filter(round__auction=auction).values_list(
            "round__number", "bidder__code", "confirmation"
        )
    )
    keys = dict(
        ConfirmedBid.unscoped.filter(round__auction=auction).values_list("confirmation", "request_key")
    )
    windows, attempts = _windows(auction), list(attempts)
    for attempt in attempts:
        for delivery in attempt.deliveries:
            for window in windows.get(attempt.round, ()):
                if delivery.refusal and window.holds(delivery):
                    yield f"{_timely(attempt, delivery, window)} and was refused ({delivery.refusal})."
    for round, code, confirmation in results:
        own = [each for each in attempts if (each.round, f"B{each.seat}") == (round, code)]
        counted = next((each for each in own if each.key == keys.get(confirmation)), None)
        # After a hold, it is the reopened window that gives each bidder its chance.
        yield from _wrongly_counted(own, counted, windows[round][-1])


def _wrongly_counted(own: list[Attempt], counted: Attempt | None, window: Window) -> Iterator[str]:
    if counted and all(delivery.began_at > window.closes for delivery in counted.deliveries):
        yield f"A bid by B{counted.seat} in round {counted.round} of {counted.auction} was late, and counted."
    counted_at = max((delivery.sent_at for delivery in counted.deliveries), default=0) if counted else 0
    for attempt in own:
        timely = next(filter(window.holds, attempt.deliveries), None)
        if timely and timely.sent_at > counted_at + MARGIN_SECONDS:
            instead = "an earlier one counted" if counted else "its bidder was defaulted"
            yield f"{_timely(attempt, timely, window)} and {instead}."


def _timely(attempt: Attempt, delivery: Delivery, window: Window) -> str:
    return (
        f"A bid by B{attempt.seat} in round {attempt.round} of {attempt.auction} arrived in time, "
        f"{window.closes - delivery.sent_at:.2f} s early,"
    )


def _windows(auction: Auction) -> dict[int, list[Window]]:
    found: dict[int, list[Window]] = {}
    for entry in AuditEntry.unscoped.filter(
        chain=auction.chain, action__in=("round.opened", "round.reopened")
    ):
        data = entry.content["data"]
        opens = entry.at if entry.action == "round.reopened" else datetime.fromisoformat(data["opens_at"])
        closes = datetime.fromisoformat(data["closes_at"])
        found.setdefault(data["round"], []).append(Window(opens.timestamp(), closes.timestamp()))
    return found
