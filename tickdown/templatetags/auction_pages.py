"""Which of an auction's pages each person has tabs for."""

from django import template

from auctions import selectors
from auctions.models import Auction
from auctions.rulebooks.values import spoken
from bidding.rehearsal.practice import hint_for
from qualification.associations.case_status import reviewers
from tenants.access import may_open
from tenants.actors import Actor
from tenants.models import OVERSEERS, Role

register = template.Library()


register.simple_tag(hint_for, name="practice_hint")
register.filter(spoken)


@register.simple_tag
def auction_tabs(actor: Actor, auction: Auction, *, known_to_bid: bool = False) -> list[tuple[str, str]]:
    manager = actor.has(Role.MANAGER)
    bids = known_to_bid or selectors.registration(actor, auction) is not None
    reviewed = auction.is_closed and auction.is_real
    sets_up = manager and auction.is_real and auction.is_preparing
    tabs = [
        ("Overview", "auction", True),
        (
            "Application" if actor.company else "Applications",
            "applications",
            bool(auction.announced_at) or (manager and auction.is_real),
        ),
        (
            "Associations",
            "associations",
            bool(auction.announced_at) and (bool(actor.company) or actor.has(*reviewers(auction))),
        ),
        ("Bidding", "room", bids),
        ("Trading desk", "trading-desk", bids),
        ("History", "history", bids),
        ("Standing bid", "standing-bid", bids and auction.rules.standing_bids),
        (
            "Practice" if bids else "Rehearse",
            "rehearse",
            auction.is_real and (bids or manager) and not auction.ended_at,
        ),
        ("Console", "console", manager),
        (
            ("Rounds" if auction.has_clock else "Offers") if manager else "Monitor",
            "monitor",
            actor.has(*OVERSEERS),
        ),
        ("Results", "result", selectors.sees_awards(actor, auction)),
        (
            "Report",
            "report",
            auction.is_real and bool(auction.ended_at) and actor.has(Role.MANAGER, Role.REGULATOR),
        ),
        ("After the close", "outcome", reviewed and (bids or actor.has(*OVERSEERS))),
        ("Schedule", "schedule", bids or actor.company is None),
        ("Messages", "thread", bids and not auction.is_practice),
        ("Help desk", "desk", actor.has(Role.HELP_DESK)),
        ("Phone numbers", "phones", actor.has(Role.MANAGER, Role.HELP_DESK) and not auction.ended_at),
        ("Bidders", "bidders", (bids and auction.is_real) or actor.company is None),
        ("Sanctions", "sanctions", auction.is_real and bool(auction.started_at) and actor.has(*OVERSEERS)),
        ("Comments", "comments", auction.is_real and actor.has(Role.MANAGER, Role.REGULATOR)),
        ("Rules", "rules", True),
        ("Benchmark", "benchmark", sets_up and auction.has_clock),
        (
            "Benchmark",
            "benchmark-prices",
            sets_up and not auction.has_clock and auction.rules.reservation_prices,
        ),
        ("Audit log", "auction-log", selectors.sees_each_bidder(actor, auction)),
    ]
    return [(label, page) for label, page, shown in tabs if shown and may_open(actor, page)]
