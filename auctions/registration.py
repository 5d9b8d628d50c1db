"""Registered bidders."""

from auctions.changes import AuctionChange, preparing
from auctions.models import Auction, Bidder
from auctions.notices import tell_company
from formats.values.text import count
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import Company
from tenants.signing.keys import key_notice

MAX_BIDDERS = 2_000


def register_directly(actor: Actor, auction: Auction, company: Company, eligibility: int) -> Bidder:
    """Registers a bidder that was qualified outside Tickdown, and notifies it."""
    with preparing(actor, auction) as change:
        bidder = register(change, company, eligibility)
        body = f"You are a Registered Bidder, with an initial eligibility of {count(eligibility, 'tranche')}."
        key = key_notice(actor.tenant)
        tell_company(change, company, "your registration", f"{body}\n\n{key}".strip(), mail_line=key)
    return bidder


def register(change: AuctionChange, company: Company, eligibility: int) -> Bidder:
    auction = change.auction
    if not auction.total_target:
        raise Refused(
            "Add the products first, because the load cap is calculated from their tranche targets."
        )
    if eligibility > auction.load_cap:
        raise Refused(
            f"An initial eligibility of {eligibility} is above the load cap of {auction.load_cap} "
            f"({auction.rules.load_cap_percent}% of {auction.total_target} tranches, rounded down).",
            field="eligibility",
        )
    if auction.bidders.exclude(company=company).count() >= MAX_BIDDERS:
        raise Refused(f"An auction can have at most {MAX_BIDDERS:,} bidders.")
    bidder, _ = auction.bidders.update_or_create(company=company, defaults={"eligibility": eligibility})
    change.log("bidder.registered", company=company.name, bidder=bidder.code, eligibility=eligibility)
    return bidder


def unregister(actor: Actor, bidder: Bidder, reason: str) -> None:
    with preparing(actor, bidder.auction) as change:
        strike_off(change, bidder.company, reason)


def strike_off(change: AuctionChange, company: Company, reason: str) -> None:
    """Removes the company's registration, if it has one, and tells it the reason."""
    if bidder := change.auction.bidders.filter(company=company).first():
        bidder.delete()
        change.log("bidder.unregistered", company=company.name, bidder=bidder.code, reason=reason)
        tell_company(
            change, company, "your registration", f"You are no longer a Registered Bidder.\n\n{reason}"
        )


def apply_load_cap(change: AuctionChange) -> None:
    """Reduces each bidder's eligibility to the load cap, which falls when tranche targets are lowered."""
    cap = change.auction.load_cap
    for bidder in change.auction.bidders.filter(eligibility__gt=cap).select_related("company"):
        register(change, bidder.company, cap)
        body = (
            f"The load cap is now {count(cap, 'tranche')}, so your initial eligibility is "
            f"{count(cap, 'tranche')}."
        )
        tell_company(change, bidder.company, "your eligibility", body)
