"""Bids that are placed as a round opens: robots' and standing bids."""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import replace
from random import Random

from django.db.models import Q

from auctions.changes import AuctionChange
from auctions.models import Bidder, Product
from bidding.engine.bids import check_bid, default_bid
from bidding.engine.state import BidderState, Board
from bidding.engine.terms import Bid
from bidding.models import Channel, ConfirmedBid, Round
from bidding.rounds.bid_recording import Source, new_bid
from bidding.rounds.trading_limits import TradingLimits, trading_limits_of
from bidding.simulation.robots import STRATEGY, Script, Steps, Strategy, Style


def place_automatic_bids(change: AuctionChange, round: Round) -> None:
    """They bear the opening time, so that a late timer changes nothing."""
    automatic = Q(bidder__robot__isnull=False)
    if change.auction.rules.standing_bids:
        automatic |= Q(bidder__standing_bid__isnull=False)
    # Read at most once, and only if some seat needs them.
    products, placed = change.auction.products.all(), []
    seats = round.standings.filter(automatic, due_to_bid=True)
    standings = list(seats.select_related("bidder__robot", "bidder__standing_bid"))
    limits = trading_limits_of(change.auction, (each.bidder.company_id for each in standings))
    for standing in standings:
        bidder, board = standing.bidder, round.board
        strategy, source = _instructions(bidder, products, own := limits[bidder.company_id])
        luck = Random(f"{change.auction.secret}|{round.number}|{bidder.code}")
        if strategy and (bid := strategy.bid(board, standing.position, luck)) is not None:
            legal = check_bid(board, standing.position, bid)
            if source.channel == Channel.STANDING and own.breach(board, standing.position, legal):
                legal = _largest_within(own, strategy, board, standing.position)
            placed.append(new_bid(change, round, bidder, legal, source=source, at=round.opens_at))
    ConfirmedBid.insert_all(placed)


def _largest_within(
    limits: TradingLimits, strategy: Strategy | Script, board: Board, position: BidderState
) -> Bid:
    """A schedule adds its best tranches first, so with less eligibility it drops those that pay least."""

    def bid_of(most: int) -> Bid:
        bid = strategy.bid(board, replace(position, eligibility=most), Random())
        return check_bid(board, position, bid or default_bid(board, position))

    sizes = range(position.eligibility + 1)
    too_many = bisect_left(sizes, True, key=lambda most: bool(limits.breach(board, position, bid_of(most))))
    return bid_of(too_many - 1) if too_many else default_bid(board, position)


def _instructions(
    bidder: Bidder, products: Iterable[Product], limits: TradingLimits
) -> tuple[Strategy | Script | None, Source]:
    # In the demo, the visitor's seat may have both.
    if hasattr(bidder, "standing_bid"):
        # A lowest price may have been raised since the schedule was left.
        schedule = {
            product: [
                replace(step, price=max(step.price, limits.lowest_prices.get(product, step.price)))
                for step in steps
            ]
            for product, steps in bidder.standing_bid.schedule(products).items()
        }
        # A robot whose costs are the schedule's prices bids just what the schedule says, made legal.
        costs = {product: Steps(tuple(steps)) for product, steps in schedule.items()}
        strategy = Strategy(Style.STRAIGHTFORWARD, costs, 0) if any(schedule.values()) else None
        return strategy, Source(Channel.STANDING, bidder.standing_bid.by)
    robot = STRATEGY.validate_python(bidder.robot.strategy)
    if isinstance(robot, Strategy):
        # A product that was added to a mock after its robots were made gets no tranches.
        codes = (product.code for product in products)
        robot = replace(robot, costs=dict.fromkeys(codes, Steps(())) | dict(robot.costs))
    return robot, Source(Channel.ROBOT, "a robot")
