"""The auctions whose clock a bidder must see, whichever page it is on."""

from uuid import UUID

from django.db.models import UUIDField

from auctions.models import Bidder
from bidding.website.bidder_view import BidderView
from tenants.actors import Actor
from tenants.models import Person
from tenants.prepared import Prepared

# "live" sorts before "preparing", and "real" after the rehearsals.
_unfinished = Prepared(
    lambda person, left_out: (
        Bidder.unscoped.filter(company__memberships__person=person, auction__ended_at=None)
        .exclude(auction=left_out)
        .select_related("auction__tenant")
        .order_by("auction__status", "-auction__kind", "auction__date")
    ),
    UUIDField,
    UUIDField,
)
_NO_AUCTION = UUID(int=0)


def seats_of(
    person: Person, actor: Actor | None, shown: UUID | None, *, elsewhere: bool = False
) -> list[Bidder]:
    """The most pressing first. A practice auction matters only on its own pages."""
    return [
        seat
        for seat in _unfinished(person.pk, shown if elsewhere and shown else _NO_AUCTION)
        if (actor is None or seat.auction.tenant_id == actor.tenant.pk)
        and (not seat.auction.is_practice or seat.auction_id == shown)
    ]


def live_views(seats: list[Bidder]) -> list[BidderView]:
    return [BidderView(seat) for seat in {seat.pk: seat for seat in seats}.values() if seat.auction.is_live]
