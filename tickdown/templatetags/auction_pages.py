"""Which of an auction's pages each person has tabs for."""

from django import template

from auctions import selectors
from auctions.models import Auction
from tenants.actors import Actor
from tenants.models import OVERSEERS, Role

register = template.Library()


@register.simple_tag
def auction_tabs(actor: Actor, auction: Auction) -> list[tuple[str, str]]:
    manager = actor.has(Role.MANAGER)
    bids = selectors.registration(actor, auction) is not None
    tabs = [
        ("Overview", "auction", True),
        (
            "Application" if actor.company else "Applications",
            "applications",
            bool(auction.announced_at) or manager,
        ),
        ("Bidding", "room", bids),
        ("History", "history", bids),
        ("Console", "console", manager),
        ("Monitor", "monitor", actor.has(Role.UTILITY, Role.REGULATOR)),
        ("Result", "result", selectors.sees_awards(actor, auction)),
        ("Report", "report", auction.is_closed and actor.has(Role.MANAGER, Role.REGULATOR)),
        ("After the close", "outcome", auction.is_closed and (bids or actor.has(*OVERSEERS))),
        ("Schedule", "schedule", bids or actor.company is None),
        ("Messages", "thread", bids),
        ("Help desk", "desk", actor.has(Role.HELP_DESK)),
        ("Bidders", "bidders", bids or actor.company is None),
        ("Rules", "rules", True),
        ("Log", "auction-log", selectors.sees_each_bidder(actor, auction)),
    ]
    return [(label, page) for label, page, shown in tabs if shown]
