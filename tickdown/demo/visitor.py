"""What supplying would cost the visitor, and the bid that follows from it."""

from decimal import Decimal
from random import Random

from auctions.models import Auction
from bidding.engine.terms import Bid
from bidding.simulation.robots import CostCurve, Strategy, Style
from bidding.website.bidder_view import BidderView

# Of the starting price. Low enough among the robots' that a visitor who keeps to it wins something.
COST_SHARE = Decimal("0.80")
# An RFP pays a winner its own price, so an offer at cost would earn nothing.
_RFP_MARKUP = Decimal("1.02")


def costs(auction: Auction) -> dict[str, Decimal]:
    return {p.code: round((p.starting_price or Decimal(0)) * COST_SHARE, 2) for p in auction.products.all()}


def suggested_bid(view: BidderView) -> Bid | None:
    """Every tranche that pays, where it pays best."""
    if view.board is None or not view.due_to_bid:
        return None
    markup = 1 if view.auction.rules.has_clock else _RFP_MARKUP
    flat = {code: CostCurve(cost * markup, Decimal(0)) for code, cost in costs(view.auction).items()}
    return Strategy(Style.STRAIGHTFORWARD, flat, view.position.eligibility).bid(
        view.board, view.position, Random(0)
    )
