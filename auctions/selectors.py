"""Which auctions a person may see, and which of their secrets."""

from typing import Any
from uuid import UUID

from django.db.models import IntegerField, Q, QuerySet, UUIDField
from django.http import Http404

from auctions.calendar.list_deadline import lists_are_withdrawn
from auctions.models import Auction, Bidder
from tenants.actors import Actor
from tenants.models import BACK_OFFICE, BUYERS, STAFF, Role
from tenants.prepared import Prepared


def auctions_for(actor: Actor) -> QuerySet[Auction]:
    """Imported procurements are left out, so none of an auction's pages or API routes opens for one."""
    if actor.has(*STAFF, *BACK_OFFICE):
        return _for_staff(actor.tenant)
    return _for_supplier(actor.tenant, actor.company) if actor.company else Auction.of(actor.tenant).none()


def _for_staff(tenant: Any) -> QuerySet[Auction]:
    return Auction.of(tenant).filter(is_imported=False).exclude(kind=Auction.Kind.PRACTICE)


def _for_supplier(tenant: Any, company: Any) -> QuerySet[Auction]:
    registered = Bidder.of(tenant).filter(company=company).values("auction")
    return Auction.of(tenant).filter(Q(announced_at__isnull=False) | Q(pk__in=registered), is_imported=False)


def auction_for(actor: Actor, auction_id: UUID) -> Auction:
    auction = auctions_for(actor).filter(pk=auction_id).first()
    if auction is None:
        raise Http404
    auction.tenant = actor.tenant
    return auction


def real_auction_for(actor: Actor, auction_id: UUID) -> Auction:
    auction = auction_for(actor, auction_id)
    if not auction.is_real:
        raise Http404
    return auction


def clock_auction_for(actor: Actor, auction_id: UUID) -> Auction:
    """For a page that only an auction with a clock has."""
    auction = auction_for(actor, auction_id)
    if not auction.has_clock:
        raise Http404
    return auction


_registration = Prepared(
    lambda tenant, auction, company: (
        Bidder.of(tenant).filter(auction=auction, company=company).select_related("auction").order_by()
    ),
    IntegerField,
    UUIDField,
    UUIDField,
)


def own_bidder(actor: Actor, auction_id: UUID) -> Bidder:
    bidder = _registration.first(actor.tenant.pk, auction_id, actor.own_company.pk)
    if bidder is None:
        raise Http404
    bidder.company, bidder.auction.tenant = actor.own_company, actor.tenant
    return bidder


def registration(actor: Actor, auction: Auction) -> Bidder | None:
    return _registration.first(actor.tenant.pk, auction.pk, actor.company.pk) if actor.company else None


def named_bidders(auction: Auction) -> QuerySet[Bidder]:
    return auction.bidders.select_related("company").order_by("company__name")


def sees_reservation_prices(actor: Actor, auction: Auction) -> bool:
    return actor.has(*BUYERS) or (actor.has(Role.REGULATOR) and bool(auction.ended_at))


def sees_each_bidder(actor: Actor, auction: Auction) -> bool:
    """Eligibility, indicative offers and finished rounds, bidder by bidder."""
    return actor.has(Role.MANAGER) or (actor.has(Role.REGULATOR) and bool(auction.ended_at))


def sees_record(actor: Actor, auction: Auction) -> bool:
    """It holds the seed, which nobody may have while a draw is still to come."""
    return bool(auction.started_at and auction.ended_at) and sees_each_bidder(actor, auction)


def sees_awards(actor: Actor, auction: Auction) -> bool:
    return auction.is_closed and (
        actor.has(Role.MANAGER, Role.REGULATOR) or (actor.has(Role.UTILITY) and results_are_told(auction))
    )


def results_are_told(auction: Auction) -> bool:
    return auction.is_closed and (auction.rules.results_told == "at-the-close" or bool(auction.accepted_at))


def sees_bidding(actor: Actor, auction: Auction) -> bool:
    """Whether staff may see names, prices and tranches bid. A rulebook can make the regulator wait."""
    is_kept_waiting = auction.is_real and not (auction.rules.regulator_sees_bidding or auction.ended_at)
    return actor.has(*BUYERS) or not (is_kept_waiting and actor.has(Role.REGULATOR))


def sees_starting_prices(actor: Actor, auction: Auction) -> bool:
    announced = bool(auction.prices_announced_at or auction.started_at)
    return actor.has(Role.MANAGER) or (
        announced
        and ((actor.has(*STAFF) and sees_bidding(actor, auction)) or bool(registration(actor, auction)))
    )


def sees_registered_list(actor: Actor, auction: Auction) -> bool:
    # A mock's list is the real one, which may not have gone out yet.
    has_gone_out = auction.is_real and bool(auction.list_sent_at or auction.started_at)
    return (actor.has(*STAFF) and sees_bidding(actor, auction)) or (
        has_gone_out and bool(registration(actor, auction)) and not lists_are_withdrawn(auction)
    )
