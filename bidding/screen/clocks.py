"""The auctions whose clock a bidder must see, whichever page it is on."""

from uuid import UUID

from django.db.models import Q, QuerySet

from auctions.models import Auction, Bidder
from tenants.actors import Actor
from tenants.models import Person


def _unfinished(shown: UUID | None) -> QuerySet[Bidder]:
    """A practice auction matters only on its own pages."""
    return (
        Bidder.unscoped.filter(auction__ended_at=None)
        .filter(~Q(auction__kind=Auction.Kind.PRACTICE) | Q(auction=shown))
        # "live" sorts before "preparing", and "real" after the rehearsals.
        .order_by("auction__status", "-auction__kind", "auction__date")
    )


def seat_to_watch(person: Person, actor: Actor | None, shown: UUID | None) -> Bidder | None:
    """The registration whose auction is most likely to need the person."""
    if actor and not actor.company:
        return None
    own = Q(company=actor.company) if actor else Q(company__memberships__person=person)
    return _unfinished(shown).filter(own).select_related("auction__tenant").first()


def live_seats(actor: Actor, shown: UUID | None) -> list[Bidder]:
    seats = _unfinished(shown).filter(company=actor.own_company, auction__status=Auction.Status.LIVE)
    found = list(seats.select_related("auction"))
    for seat in found:
        seat.auction.tenant = actor.tenant
    return found
