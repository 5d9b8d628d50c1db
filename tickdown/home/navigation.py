"""The menus: a program's pages in groups, and an auction's pages by stage."""

from dataclasses import dataclass
from enum import IntEnum

from auctions.models import Auction
from tenants.access import may_open
from tenants.actors import Actor
from tenants.models import (
    BUYERS,
    CREDIT_READERS,
    MEMBERS,
    OVERSEERS,
    SETTLEMENT_READERS,
    SETTLEMENT_STAFF,
    SUPPLIERS,
    Role,
)

# A label, and the name of a route.
Link = tuple[str, str]
_MANAGER = (Role.MANAGER,)

# The top menu, in order. Each line is a page: its group, its label, its route, and the roles that see it.
# A page is left out too if its route would refuse the person.
_TOP_MENU: list[tuple[str, str, str, tuple[Role, ...]]] = [
    ("Auctions", "Home", "home", MEMBERS),
    ("Auctions", "New auction", "new-auction", _MANAGER),
    ("Auctions", "Rulebooks", "rulebooks", _MANAGER),
    ("Auctions", "Transmitted reports", "transmitted", (Role.ADVOCATE, Role.REGULATOR)),
    ("Supply", "Supply plan", "supply", OVERSEERS),
    ("Supply", "Existing contracts", "contracts", MEMBERS),
    ("Supply", "Load forecast", "forecast", (*SETTLEMENT_READERS, Role.REGULATOR)),
    ("Supply", "Supply costs", "costs", (*SETTLEMENT_READERS, Role.REGULATOR)),
    ("Supply", "Price to compare", "price-to-compare", (*SETTLEMENT_READERS, Role.REGULATOR)),
    ("Supply", "Results across years", "across-years", (Role.MANAGER, Role.REGULATOR)),
    ("Supply", "Supply", "supply", SUPPLIERS),
    ("Supply", "Auction schedule", "auction-schedule", OVERSEERS),
    ("Credit", "Counterparties", "counterparties", CREDIT_READERS),
    ("Credit", "Credit and margin", "counterparties", SUPPLIERS),
    ("Credit", "Credit totals", "counterparties", (Role.REGULATOR,)),
    ("Credit", "Forward curves", "curves", CREDIT_READERS),
    ("Credit", "Margin terms", "margin-terms", CREDIT_READERS),
    ("Credit", "Collateral and security", "ledger", (*SUPPLIERS, *CREDIT_READERS)),
    ("Invoices", "Invoices", "invoices", MEMBERS),
    ("Invoices", "Accrual", "accrual", SETTLEMENT_READERS),
    ("Invoices", "Payment details", "payees", SETTLEMENT_READERS),
    ("Website", "Information Website", "site", MEMBERS),
    ("Website", "Manage the website", "site-editor", BUYERS),
    ("Website", "Data room", "data-room", MEMBERS),
    ("Website", "Manage the data room", "data-editor", SETTLEMENT_STAFF),
    ("Settings", "Program settings", "settings", _MANAGER),
    ("Settings", "People and companies", "people", _MANAGER),
    ("Settings", "Utilities", "utilities", BUYERS),
    ("Settings", "Dual approval", "proposals", MEMBERS),
    ("Settings", "Undelivered mail", "undelivered", _MANAGER),
    ("Settings", "Program audit log", "tenant-log", MEMBERS),
    ("Settings", "Access trail", "trail", MEMBERS),
    ("Settings", "Staff rights", "staff-rights", MEMBERS),
    ("Settings", "Team", "team", SUPPLIERS),
]


class Phase(IntEnum):
    SET_UP = 0
    QUALIFY = 1
    AUCTION_DAY = 2
    AFTER_THE_CLOSE = 3


# A page that is in none of these belongs to the whole auction.
_PAGES = {
    Phase.SET_UP: ("rules", "edit-calendar", "benchmark", "benchmark-prices"),
    Phase.QUALIFY: ("applications", "associations", "bidders"),
    Phase.AUCTION_DAY: (
        *("room", "history", "standing-bid", "trading-desk", "thread"),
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


def program_groups(actor: Actor) -> dict[str, list[Link]]:
    """The top menu's groups that have a page for this person."""
    groups: dict[str, list[Link]] = {}
    for group, label, page, roles in _TOP_MENU:
        if actor.has(*roles) and may_open(actor, page):
            groups.setdefault(group, []).append((label, page))
    return groups


def programme_links(actor: Actor) -> list[Link]:
    """The top menu's pages, without their groups."""
    return [link for links in program_groups(actor).values() for link in links]


def stages(auction: Auction, links: list[Link]) -> list[Stage]:
    present = phase_of(auction)
    # A canceled auction did not complete its stages, so none is marked as done.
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
    """A supplier's top bar has room for the current stage's pages; the rest go under "More"."""
    first = _picked(links, _SUPPLIERS_FIRST[phase_of(auction)])
    if len(first) < 2:
        return links, []
    return first, [link for link in links if link not in first]


def _picked(links: list[Link], pages: tuple[str, ...]) -> list[Link]:
    return [link for page in pages for link in links if link[1] == page]
