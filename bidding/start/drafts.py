"""Deleting an auction that nobody outside has heard of."""

from django.db.models import ProtectedError

from auctions.changes import preparing
from auctions.models import Auction, Calendar
from bidding.models import Plan
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.errors import Refused


def delete_draft(actor: Actor, auction: Auction) -> None:
    """Its own log is kept, though no page shows it; the program's log records the deletion."""
    with changing_tenant(actor) as program, preparing(actor, auction) as change:
        auction = change.auction
        if auction.announced_at:
            raise Refused(
                "This auction has been announced, so it cannot be deleted. Cancel it from the console."
            )
        if auction.bidders.exists():
            raise Refused(
                "Bidders are registered for this auction. Remove them first, or cancel it from the console."
            )
        if auction.rehearsals.exists():
            raise Refused(
                "This auction has mock or practice auctions, whose bids must be kept. Cancel it instead."
            )
        program.log("auction.deleted", name=auction.name, date=auction.date)
        for parts in (auction.products, auction.simulations, auction.announcements, auction.reminders):
            parts.all().delete()
        for model in (Calendar, Plan):
            model.under(auction=auction).delete()
        try:
            auction.delete()
        except ProtectedError:
            raise Refused(
                "Pre-bid security or a sanction is recorded for this auction. Cancel it instead."
            ) from None
