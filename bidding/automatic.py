"""Bids that are placed as a round opens."""

from random import Random

from auctions.changes import AuctionChange
from bidding.engine.bids import check_bid
from bidding.ledger import Source, record_bid
from bidding.models import Channel, Round
from bidding.simulation.robots import STRATEGY


def place_automatic_bids(change: AuctionChange, round: Round) -> None:
    """They bear the opening time, so that a late timer changes nothing."""
    standings = round.standings.filter(due_to_bid=True, bidder__robot__isnull=False).select_related(
        "bidder__robot"
    )
    for standing in standings:
        bidder = standing.bidder
        luck = Random(f"{change.auction.secret}|{round.number}|{bidder.code}")
        bid = STRATEGY.validate_python(bidder.robot.strategy).bid(round.board, standing.position, luck)
        if bid is not None:
            legal = check_bid(round.board, standing.position, bid)
            record_bid(
                change, round, bidder, legal, source=Source(Channel.ROBOT, "a robot"), at=round.opens_at
            )
