"""Writing a confirmed bid down."""

from dataclasses import dataclass
from datetime import datetime

from auctions.changes import AuctionChange
from auctions.models import Bidder
from bidding.engine.record import bid_document
from bidding.engine.terms import Bid
from bidding.models import ConfirmedBid, Round
from bidding.topics import bidder_topic, console_topic
from tenants.background import live_events
from tenants.secrets import spoken_code


@dataclass(frozen=True, slots=True)
class Source:
    channel: str
    by: str
    operator: str = ""


def new_bid(
    change: AuctionChange,
    round: Round,
    bidder: Bidder,
    bid: Bid,
    *,
    source: Source,
    at: datetime,
    ordinal: int = 1,
    request: tuple[str, str] | None = None,
    arrived_at: datetime | None = None,
) -> ConfirmedBid:
    """Logged, but for the caller to insert with the rest of its batch, while `change` holds the lock.

    `bid` has been checked. `request` is its key and hash.
    """
    confirmation = spoken_code(4)
    key, request_hash = request or (confirmation, "")
    confirmed = ConfirmedBid(
        round=round,
        bidder=bidder,
        ordinal=ordinal,
        confirmation=confirmation,
        arrived_at=arrived_at or at,
        confirmed_at=at,
        content=bid_document(bid),
        channel=source.channel,
        by=source.by,
        operator=source.operator,
        request_key=key,
        request_hash=request_hash,
    )
    change.log(
        "bid.confirmed",
        round=round.number,
        bidder=bidder.code,
        confirmation=confirmation,
        arrived_at=confirmed.arrived_at,
        confirmed_at=at,
        channel=source.channel,
        **({"caller": source.by, "operator": source.operator} if source.operator else {}),
        bid=confirmed.content,
    )
    live_events.publish(bidder_topic(bidder.pk), console_topic(change.auction))
    return confirmed
