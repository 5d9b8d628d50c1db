"""Bids that are placed as a round opens: robots' and standing bids."""

from random import Random
from typing import Any

from django.db.models import Q

from auctions.changes import AuctionChange
from auctions.models import Bidder
from bidding.engine.bids import check_bid
from bidding.ledger import Source, record_bid
from bidding.models import Channel, Round
from bidding.simulation.robots import STRATEGY, Steps, Strategy


def place_automatic_bids(change: AuctionChange, round: Round) -> None:
    """They bear the opening time, so that a late timer changes nothing."""
    automatic = Q(bidder__robot__isnull=False)
    if change.auction.rules.standing_bids:
        automatic |= Q(bidder__standing_bid__isnull=False)
    for standing in round.standings.filter(automatic, due_to_bid=True).select_related(
        "bidder__robot", "bidder__standing_bid"
    ):
        bidder = standing.bidder
        stored, source = _instructions(bidder)
        strategy = STRATEGY.validate_python(stored)
        if isinstance(strategy, Strategy):
            # A product that was added after the schedule was left gets no tranches.
            strategy = Strategy(
                strategy.style,
                dict.fromkeys(round.board.prices, Steps(())) | dict(strategy.costs),
                strategy.capacity,
            )
        bid = strategy.bid(
            round.board, standing.position, Random(f"{change.auction.secret}|{round.number}|{bidder.code}")
        )
        if bid is not None:
            record_bid(
                change,
                round,
                bidder,
                check_bid(round.board, standing.position, bid),
                source=source,
                at=round.opens_at,
            )


def _instructions(bidder: Bidder) -> tuple[dict[str, Any], Source]:
    # In the demo, the visitor's seat may have both.
    if hasattr(bidder, "standing_bid"):
        return bidder.standing_bid.strategy, Source(Channel.STANDING, bidder.standing_bid.by)
    return bidder.robot.strategy, Source(Channel.ROBOT, "a robot")
