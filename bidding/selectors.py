"""Which staff may see an auction's rounds."""

from uuid import UUID

from django.http import Http404

from auctions.models import Auction
from auctions.selectors import auction_for, sees_bidding
from tenants.actors import Actor


def watched_auction(actor: Actor, auction_id: UUID) -> Auction:
    """For prices and tranches bid, which a rulebook can keep from the regulator until the close."""
    auction = auction_for(actor, auction_id)
    if not sees_bidding(actor, auction):
        raise Http404
    return auction
