"""Who may see what after the close."""

from uuid import UUID

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from auctions.models import Auction
from auctions.selectors import auction_for
from settlement.models import Agreement, Offer, Opening, Review
from tenants.actors import Actor


def reviewed_auction(actor: Actor, auction_id: UUID) -> Auction:
    auction = auction_for(actor, auction_id)
    if not Review.under(auction=auction).exists():
        raise Http404
    return auction


def reported_auction(actor: Actor, auction_id: UUID) -> Auction:
    """A canceled auction has a report too, but no review."""
    auction = auction_for(actor, auction_id)
    return auction if auction.is_cancelled and auction.is_real else reviewed_auction(actor, auction_id)


def utility_names_for(actor: Actor) -> set[str] | None:
    """For load data, which is stored by a utility's name. None if the person covers every utility."""
    if actor.utilities is None:
        return None
    return set(
        actor.tenant.utilities.filter(pk__in=actor.utilities, merged_into=None).values_list("name", flat=True)
    )


def agreements_for(actor: Actor, *, withdrawn: bool = False) -> QuerySet[Agreement]:
    """One exists only once the rulebook lets the winner be named to the utility.

    With `withdrawn`, those that the commission's order has set aside are included.
    """
    found = Agreement.ever_under(auction__tenant=actor.tenant) if withdrawn else Agreement.of(actor.tenant)
    agreements = found.select_related("company", "auction__tenant", "document", "utility")
    return agreements.filter(company=actor.company) if actor.company else actor.within(agreements, "utility")


def agreement_for(actor: Actor, agreement_id: UUID) -> Agreement:
    return get_object_or_404(agreements_for(actor, withdrawn=True), pk=agreement_id)


def openings_of(actor: Actor) -> QuerySet[Opening]:
    return Opening.of(actor.tenant).select_related("product__auction__tenant", "rebid_as__auction")


def own_offers(actor: Actor) -> QuerySet[Offer]:
    """The offers that have been sent to this person's company."""
    return actor.own_company.offers.filter(due_at__isnull=False).select_related("opening__product")
