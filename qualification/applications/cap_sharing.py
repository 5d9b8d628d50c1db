"""A shared cap in words: for its members, and with each member's use of it for the manager."""

from auctions.models import Auction
from formats.values.text import count, listed
from qualification.applications.indicative_offers import total_offered
from qualification.credit.caps import best_credit_cap, group_of, shared_caps, used_elsewhere
from qualification.credit.commitments import registered
from qualification.models import Application
from qualification.selectors import offers_received, qualified_companies
from tenants.models import Company


def explained_to_member(auction: Auction, company: Company) -> list[str]:
    """Omits what the others offer or hold, and names them only if the member has the list."""
    if auction.groups.filter(excluded=company).exists():
        return []
    said = []
    for members, _ in _sharing(auction, company):
        are_known = set(members) <= set(qualified_companies(auction))
        others = listed(m.name for m in members if m != company) if are_known else "your associates"
        words = (
            f"You share {_caps(auction, members)} with {others}. The limit applies to your combined initial "
            "eligibility, so you may be registered with fewer tranches than you offer."
        )
        if best_credit_cap(auction, members) is not None:
            words += " Tranches that any of you has in other auctions may also count against the credit cap."
        said.append(words)
    return said


def explained_to_manager(auction: Auction, company: Company) -> list[str]:
    said = []
    for members, cap in _sharing(auction, company):
        others = [member for member in members if member != company]
        words = [f"{company} shares {_caps(auction, members)} with {listed(m.name for m in others)}."]
        if best_credit_cap(auction, members) is not None and (used := used_elsewhere(auction, members)):
            words.append(f"Other auctions use {count(used, 'tranche')} of the credit cap.")
        words += [
            f"{other} has an eligibility of {taken}."
            for other in others
            if (taken := registered(auction, [other]))
        ]
        left = max(0, cap - registered(auction, others))
        words.append(f"That leaves at most {count(left, 'tranche')} for {company}.")
        words += [
            f"{offer.company} offers {count(total_offered(auction, offer.submitted), 'tranche')}, and its "
            "application is not yet decided."
            for offer in offers_received(auction)
            if offer.company in others and offer.status != Application.Status.ACCEPTED
        ]
        said.append(" ".join(words))
    return said


def _sharing(auction: Auction, company: Company) -> list[tuple[list[Company], int]]:
    """Affiliates that also share caps by a ruling are explained once."""
    found: dict[frozenset[Company], tuple[list[Company], int]] = {}
    for members, cap in shared_caps(auction, company):
        found.setdefault(frozenset(members), (members, cap))
    return list(found.values())


def _caps(auction: Auction, members: list[Company]) -> str:
    caps, group = [], group_of(auction, members[0])
    if group and group.shares_caps and set(members) == set(group.members.all()):
        caps.append(f"a load cap of {count(auction.load_cap, 'tranche')}")
    if (credit := best_credit_cap(auction, members)) is not None:
        caps.append(f"a credit cap of {count(credit, 'tranche')}")
    return listed(caps)
