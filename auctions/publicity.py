"""Telling the public, and every supplier, about an announced auction."""

from django.dispatch import Signal

from auctions.changes import AuctionChange
from auctions.notices import tell_suppliers

# The Information Website listens, and posts it as news.
made_public = Signal()


def publicise(change: AuctionChange, subject: str, body: str) -> None:
    """Notifies every supplier and posts a news item, but only if the auction has been announced."""
    if change.auction.announced_at:
        tell_suppliers(change, subject, body)
        made_public.send(None, change=change, title=f"{change.auction.name}: {subject}", body=body)
