"""The menus: a programme's pages, and an auction's in the order of its life."""

from dataclasses import dataclass
from enum import IntEnum

from auctions.models import Auction
from tenants.actors import Actor
from tenants.models import BUYERS, OVERSEERS, Role

# A label, and the name of a route.
Link = tuple[str, str]


class Phase(IntEnum):
    SET_UP = 0
    QUALIFY = 1
    AUCTION_DAY = 2
    AFTER_THE_CLOSE = 3


# A page that is in none of these belongs to the whole auction.
_PAGES = {
    Phase.SET_UP: ("rules", "edit-calendar", "benchmark"),
    Phase.QUALIFY: ("applications", "associations", "bidders"),
    Phase.AUCTION_DAY: (
        *("room", "history", "standing-bid", "thread"),
        *("console", "monitor", "desk", "phones", "schedule", "sanctions", "rehearse"),
    ),
    Phase.AFTER_THE_CLOSE: ("result", "report", "outcome"),
}
_SUPPLIERS_FIRST = {
    Phase.SET_UP: ("auction", "room", "rehearse"),
    Phase.QUALIFY: ("auction", "applications", "room", "rehearse"),
    Phase.AUCTION_DAY: ("room", "history", "standing-bid", "thread"),
    Phase.AFTER_THE_CLOSE: ("room", "history", "outcome"),
}


@dataclass(frozen=True, slots=True)
class Stage:
    title: str
    links: list[Link]
    is_past: bool
    is_present: bool


def phase_of(auction: Auction) -> Phase:
    if auction.ended_at:
        return Phase.AFTER_THE_CLOSE
    if auction.is_live or auction.list_sent_at or auction.prices_announced_at:
        return Phase.AUCTION_DAY
    return Phase.QUALIFY if auction.announced_at else Phase.SET_UP


def programme_links(actor: Actor) -> list[Link]:
    settles, manages = bool(actor.company) or actor.has(*OVERSEERS), actor.has(Role.MANAGER)
    links = [
        ("Home", "home", True),
        ("Supply", "supply", settles),
        ("Invoices", "invoices", settles),
        ("Information site", "site-editor" if actor.has(*BUYERS) else "site", True),
        ("Utilities", "utilities", actor.has(*BUYERS)),
        ("Rulebooks", "rulebooks", manages),
        ("People", "people", manages),
        ("Mail", "undelivered", manages),
        ("Settings", "settings", manages),
        ("Team", "team", bool(actor.company)),
    ]
    return [(label, page) for label, page, shown in links if shown]


def stages(auction: Auction, links: list[Link]) -> list[Stage]:
    present = phase_of(auction)
    # A cancelled auction did not get through its stages, so none is ticked off.
    goes_on = auction.status != Auction.Status.CANCELLED
    return [
        Stage(
            phase.name.replace("_", " ").capitalize(),
            _picked(links, pages),
            is_past=goes_on and phase < present,
            is_present=goes_on and phase == present,
        )
        for phase, pages in _PAGES.items()
    ]


def outside_stages(links: list[Link]) -> list[Link]:
    return [link for link in links if not any(link[1] in pages for pages in _PAGES.values())]


def first_and_rest(auction: Auction, links: list[Link]) -> tuple[list[Link], list[Link]]:
    """A supplier's top bar has room for the present stage's pages; the rest go under "More"."""
    first = _picked(links, _SUPPLIERS_FIRST[phase_of(auction)])
    if len(first) < 2:
        return links, []
    return first, [link for link in links if link not in first]


def _picked(links: list[Link], pages: tuple[str, ...]) -> list[Link]:
    return [link for page in pages for link in links if link[1] == page]
