from typing import Any

from django import template

from auctions.models import Auction
from auctions.selectors import auctions_for
from bidding.website.bidder_view import BidderView
from tenants.actors import Actor
from tenants.models import Role
from tickdown.home import navigation
from tickdown.templatetags.auction_pages import auction_tabs

register = template.Library()
_OTHER_AUCTIONS = 8


@register.simple_tag
def top_menu(actor: Actor, auction: Auction | str, view: object = None) -> dict[str, Any]:
    """Inside an auction a supplier has that auction's pages there, and no side bar."""
    menu = {"programme": navigation.programme_links(actor)}
    if actor.company and isinstance(auction, Auction):
        links = auction_tabs(actor, auction, known_to_bid=isinstance(view, BidderView))
        menu["first"], menu["rest"] = navigation.first_and_rest(auction, links)
    return menu


@register.simple_tag
def side_menu(actor: Actor, auction: Auction) -> dict[str, Any]:
    links = auction_tabs(actor, auction)
    if actor.has(Role.MANAGER) and auction.is_real and auction.is_preparing:
        links.append(("Calendar", "edit-calendar"))
    return {
        "whole": navigation.outside_stages(links),
        "stages": navigation.stages(auction, links),
        "others": auctions_for(actor).exclude(pk=auction.pk)[:_OTHER_AUCTIONS],
    }
