"""What a supplier still has to do with an application that it has submitted."""

from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse

from auctions.models import Auction
from auctions.selectors import auction_for
from qualification.applications import list_destruction
from qualification.contacts.views import contact_rows
from qualification.reviewing.agreements import ruling_on
from qualification.security import wiring
from qualification.selectors import own_application
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import Role
from tenants.pages.actions import button_action


def upkeep_context(actor: Actor, auction: Auction) -> dict[str, Any]:
    if (part1 := own_application(actor, auction, 1)) is None:
        return {}
    return {
        "contacts": contact_rows(auction, actor.own_company),
        "agreement_ruling": ruling_on(part1),
        "wiring": wiring.request_of(part1),
        "may_request_wiring": wiring.may_request(part1),
        "duty": list_destruction.duty_of(auction, actor.own_company),
    }


@allow(Role.BIDDER)
def request_wiring(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    return button_action(
        request,
        lambda: wiring.request_instructions(actor, auction),
        back=actor.url("applications", auction_id),
        done="Your request for wiring instructions has been sent.",
    )


@allow(Role.BIDDER)
def confirm_destroyed(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    return button_action(
        request,
        lambda: list_destruction.confirm_destroyed(actor, auction),
        back=actor.url("applications", auction_id),
        done="Your confirmation has been recorded.",
    )
