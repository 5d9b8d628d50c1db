"""Telling the public, and every supplier, about an announced auction."""

from django.dispatch import Signal

from auctions.changes import AuctionChange
from auctions.notices import tell_suppliers

# The information site listens, and posts it as news.
made_public = Signal()


def publicise(change: AuctionChange, subject: str, body: str) -> None:
    if change.auction.announced_at:
        tell_suppliers(change, subject, body)
        made_public.send(None, change=change, title=f"{change.auction.name}: {subject}", body=body)
