"""The auction's lock. Bids, the clock and every other write to an auction all take it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from django.db import transaction
from django.db.models import IntegerField, UUIDField

from auctions.models import Auction
from tenants.actors import Actor
from tenants.changes import Change
from tenants.errors import Refused
from tenants.now import now
from tenants.prepared import Prepared


@dataclass
class AuctionChange(Change):
    # As it stands under the lock, which may differ from the caller's copy.
    auction: Auction


_locked = Prepared(
    lambda tenant, pk: Auction.of(tenant).select_for_update(no_key=True).filter(pk=pk).order_by(),
    IntegerField,
    UUIDField,
)


def lock(actor: Actor, auction: Auction) -> Auction:
    if locked := _locked.first(actor.tenant.pk, auction.pk):
        return locked
    raise Auction.DoesNotExist


@contextmanager
def changing(actor: Actor, auction: Auction) -> Iterator[AuctionChange]:
    with transaction.atomic():
        locked = lock(actor, auction)
        locked.tenant = actor.tenant
        with refusals_worded_for(locked):
            yield AuctionChange(actor, locked.chain, now(), locked)


class RefusedInClockTerms(Refused):
    """Put into the terms of the auction's format, so it must hold no text that a person typed."""


@contextmanager
def refusals_worded_for(auction: Auction) -> Iterator[None]:
    try:
        yield
    except RefusedInClockTerms as refusal:
        refusal.message = auction.worded(refusal.message)
        refusal.args = (refusal.message,)
        raise


@contextmanager
def preparing(actor: Actor, auction: Auction) -> Iterator[AuctionChange]:
    """Locks the auction for a change that is allowed only before round 1."""
    with changing(actor, auction) as change:
        if not change.auction.is_preparing:
            state = "was canceled" if change.auction.status == Auction.Status.CANCELLED else "has started"
            raise Refused(f"The auction {state}, so this can no longer be changed.", code="frozen")
        yield change
