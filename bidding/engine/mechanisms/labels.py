"""Step 1 of the rollback procedure: which dropped tranches left for good, and which were switched."""

from bidding.engine.draw import Draw, Tranche, numbered
from bidding.engine.state import BidderState
from bidding.engine.terms import Bid


def label(draw: Draw, bidder: str, position: BidderState, bid: Bid) -> dict[Tranche, str | None]:
    """Each dropped tranche, with the product it switched to, or None for an eligibility reduction."""
    dropped: list[Tranche] = []
    added: list[Tranche] = []
    for product, quantity in bid.tranches.items():
        change = quantity - position.held(product)
        (added if change > 0 else dropped).extend(numbered(product, bidder, abs(change)))
    if not added:
        return dict.fromkeys(dropped)
    reductions: list[str | None] = [None] * max(0, len(dropped) - len(added))
    if len({tranche.product for tranche in added}) == 1 and not reductions:
        # Every one went to the same product, whatever the tickets say.
        return dict.fromkeys(dropped, added[0].product)
    destinations = reductions + [tranche.product for tranche in draw.order("add", added)]
    return dict(zip(draw.order("drop", dropped), destinations, strict=False))
