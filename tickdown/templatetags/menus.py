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
    menu: dict[str, Any] = {"groups": navigation.program_groups(actor)}
    if actor.company and isinstance(auction, Auction):
        links = auction_tabs(actor, auction, known_to_bid=isinstance(view, BidderView))
        menu["first"], menu["rest"] = navigation.first_and_rest(auction, links)
    return menu


@register.simple_tag
def current_page(actor: Actor, path: str) -> str:
    """The top menu's page that `path` belongs to. Addresses nest, so the longest match wins."""
    pages = {actor.url(page): page for _, page in navigation.programme_links(actor)}
    matches = [
        url
        for url, page in pages.items()
        if path == url or (page not in ("home", "site") and path.startswith(url))
    ]
    return pages[max(matches, key=len)] if matches else ""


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
