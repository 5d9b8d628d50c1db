"""The pages that announce an auction and lower its tranche targets."""

from uuid import UUID

from django.http import HttpRequest, HttpResponse

from auctions.announcements import announcing
from auctions.announcements.forms import LowerTargetsForm
from auctions.pages import auction_check, auction_form, by_product
from auctions.selectors import auction_for
from auctions.setup import checking
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import Role
from tenants.pages.actions import bound


@allow(Role.MANAGER)
def announce(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    return auction_check(
        request,
        actor,
        auction,
        lambda current, _: checking.announcement(current),
        lambda _: announcing.announce_auction(actor, auction),
        title="Announce the auction",
        submit="Announce the auction",
        done="The auction has been announced.",
    )


@allow(Role.MANAGER)
def lower_targets(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    return auction_form(
        request,
        auction,
        bound(request, LowerTargetsForm, auction=auction),
        lambda data: announcing.lower_targets(
            actor,
            auction,
            by_product(data, "target"),
            data["reason"],
            not_needed=data.get("not_needed", False),
        ),
        title="Lower tranche targets before the auction",
        intro="The new tranche targets will be announced, but your reason will not. Any bidder's "
        "eligibility above the new load cap is reduced to the cap.",
        submit="Lower targets",
        done="The tranche targets have been lowered.",
    )
