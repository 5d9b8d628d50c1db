"""Telling bidders their results, and who hears of a decision."""

from auctions.changes import AuctionChange
from auctions.models import Auction
from auctions.notices import tell_bidders
from formats.values.text import listed
from settlement.agreements import lifecycle, voiding
from tenants.notices.sending import overseers_in_words


def tell_results(change: AuctionChange) -> None:
    """Prepares the winners' agreements and sends every bidder its result notice."""
    lifecycle.draw_up(change)
    voiding.void_undrawn(change)
    tell_bidders(
        change,
        "your result notice",
        "Your result notice states any tranches that you won and the next steps.",
        page="outcome",
    )


def everyone_told(auction: Auction) -> str:
    return listed(["Every Registered Bidder", *overseers_in_words(auction.tenant), "the managers"])
