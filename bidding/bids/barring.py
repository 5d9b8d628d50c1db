"""A barred bidder is not due to bid, which shuts every channel. The engine gives it default bids."""

from auctions.changes import AuctionChange
from auctions.models import Bidder
from bidding.bids.permission import caught_up_standing
from bidding.topics import bidder_topic
from qualification.selectors import bar_on
from tenants.background import live_events
from tenants.models import Company


def follow_sanctions(change: AuctionChange, company: Company, **_: object) -> None:
    """For the round under way; `lay_round` does the same for each later one."""
    auction = change.auction
    bidder: Bidder | None = auction.bidders.filter(company=company).first()
    if bidder is None or not auction.is_live:
        return
    # A round that was due to be open has had its standing bid, however late its timer.
    standing = caught_up_standing(change, bidder)
    assert standing is not None, "a live auction has a round"
    barred = bar_on(auction, company) is not None
    due = standing.position.is_due_to_bid(standing.round.board) and not barred
    if due != standing.due_to_bid:
        standing.due_to_bid = due
        standing.save(update_fields=["due_to_bid"])
        change.log(
            "bidder.barred" if barred else "bidder.readmitted",
            round=standing.round.number,
            bidder=bidder.code,
        )
    live_events.publish(bidder_topic(bidder.pk))
