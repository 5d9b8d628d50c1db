"""Who hears of what. A bid is heard of by its own bidder's people and the console, never by rivals."""

from uuid import UUID

from auctions.models import Auction


def auction_topic(auction: Auction) -> str:
    return f"auction:{auction.pk}"


def console_topic(auction: Auction) -> str:
    return f"console:{auction.pk}"


def desk_topic(auction: Auction) -> str:
    return f"desk:{auction.pk}"


def bidder_topic(bidder_id: UUID) -> str:
    return f"bidder:{bidder_id}"
