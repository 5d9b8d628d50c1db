"""Telling the public, and every supplier, about an announced auction."""

from django.dispatch import Signal

from auctions.changes import AuctionChange
from auctions.notices import tell
from tenants.models import SUPPLIERS
from tenants.notices import people_with

# The information site listens, and posts it as news.
made_public = Signal()


def publicise(change: AuctionChange, subject: str, body: str) -> None:
    if change.auction.announced_at:
        tell(change, people_with(change.actor.tenant, *SUPPLIERS), subject, body, mail_line=body)
        made_public.send(None, change=change, title=f"{change.auction.name}: {subject}", body=body)
