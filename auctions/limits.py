"""The load cap on each customer class, less the load that a supplier already serves.

A limit is the most tranches that a bidder may offer on a group of products together. A clock has no such
limits, so there they reduce initial eligibility.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from fractions import Fraction
from typing import TypedDict, cast
from uuid import UUID

from django.dispatch import Signal

from auctions.changes import AuctionChange
from auctions.models import Auction, Bidder, Product
from auctions.models.auction import LoadKey
from auctions.notices import tell_company
from auctions.registration import register
from auctions.selectors import named_bidders
from formats.values.text import count
from tenants.actors import Actor
from tenants.models import Role

# Sent with `auction` and `companies`, their ids. Contracts are kept in a package above this one, which
# answers with each company's `Commitments`.
commitments_wanted = Signal()


class Limit(TypedDict):
    products: list[str]
    most: int


@dataclass(frozen=True, slots=True)
class Served:
    load_key: LoadKey
    first_day: date
    last_day: date
    share: Fraction


@dataclass(frozen=True, slots=True)
class Commitments:
    """What a company and its affiliates serve, or have been awarded."""

    served: Sequence[Served] = ()
    # How many of them are registered in this auction. They divide what is left of the cap equally.
    bidders: int = 1


def limits_of(auction: Auction) -> dict[UUID, list[Limit]]:
    """By registered company. They follow the rules and the contracts until the start, which fixes them."""
    if auction.started_at:
        return dict(auction.bidders.values_list("company", "limits"))
    if auction.has_clock:
        return {company: [] for company in auction.bidders.values_list("company", flat=True)}
    return class_caps(auction)


def class_caps(auction: Auction) -> dict[UUID, list[Limit]]:
    """What the cap leaves each registered company today, in any format."""
    companies = list(auction.bidders.values_list("company", flat=True))
    if (percent := auction.rules.class_cap_percent) is None:
        return {company: [] for company in companies}
    committed: dict[UUID, Commitments] = {}
    if auction.is_real:
        for _, answer in commitments_wanted.send(None, auction=auction, companies=companies):
            committed |= cast("dict[UUID, Commitments]", answer)
    classes: defaultdict[LoadKey, list[Product]] = defaultdict(list)
    for product in auction.products.all():
        classes[product.load_key].append(product)

    def limits(commitments: Commitments) -> list[Limit]:
        cap = Fraction(percent, 100)
        return [limit for products in classes.values() for limit in _class_limits(products, cap, commitments)]

    usual = limits(Commitments())
    return {company: limits(committed[company]) if company in committed else usual for company in companies}


def initial_eligibility(auction: Auction) -> dict[UUID, int]:
    """By registered company, as the start will leave it."""
    load_cap, caps = auction.load_cap, class_caps(auction) if auction.has_clock else {}
    products = sorted(auction.products.all(), key=lambda product: product.last_day)
    return {
        company: min(eligibility, load_cap, *_most_within(caps.get(company, []), products))
        for company, eligibility in auction.bidders.values_list("company", "eligibility")
    }


def class_caps_for(actor: Actor, auction: Auction) -> list[tuple[Bidder, list[Limit], int]]:
    """Bidders with their limits and initial eligibility. The manager gets all, and a bidder only itself."""
    is_shown = auction.is_preparing or (auction.started_at and not auction.has_clock)
    if auction.rules.class_cap_percent is None or not is_shown:
        return []
    bidders = named_bidders(auction)
    if not (bidders := bidders if actor.has(Role.MANAGER) else bidders.filter(company=actor.company)):
        return []
    if auction.started_at:
        return [(bidder, bidder.limits, bidder.eligibility) for bidder in bidders]
    caps, eligibility = class_caps(auction), initial_eligibility(auction)
    return [(bidder, caps[bidder.company_id], eligibility[bidder.company_id]) for bidder in bidders]


def fix_limits(change: AuctionChange) -> None:
    """Call this just before the start, whose entry in the audit log then records them."""
    limits, eligibility = limits_of(change.auction), initial_eligibility(change.auction)
    for bidder in change.auction.bidders.select_related("company"):
        if bidder.limits != limits[bidder.company_id]:
            bidder.limits = limits[bidder.company_id]
            bidder.save(update_fields=["limits"])
        if eligibility[bidder.company_id] < bidder.eligibility:
            _reduce(change, bidder, eligibility[bidder.company_id])


def _reduce(change: AuctionChange, bidder: Bidder, eligibility: int) -> None:
    register(change, bidder.company, eligibility)
    body = (
        f"Your initial eligibility is reduced from {bidder.eligibility} to {count(eligibility, 'tranche')}. "
        f"The load cap is {change.auction.rules.class_cap_percent}% of each customer class, and it counts "
        "the contracts and pending awards of your company and its affiliates."
    )
    tell_company(change, bidder.company, "your eligibility", body)


def _class_limits(products: list[Product], cap: Fraction, commitments: Commitments) -> Iterator[Limit]:
    """One for each group of products that deliver at the same time, unless a larger group's implies it."""
    served = [each for each in commitments.served if each.load_key == products[0].load_key]
    periods: list[Product | Served] = [*products, *served]
    days = {each.first_day for each in periods} | {each.last_day + timedelta(days=1) for each in periods}
    groups: dict[frozenset[str], int] = {}
    for day in sorted(days):
        if delivering := [p for p in products if p.first_day <= day <= p.last_day]:
            left = cap - sum(each.share for each in served if each.first_day <= day <= each.last_day)
            # Where tranches differ in size, the largest keeps any mix of them within the cap.
            most = max(0, left * min(p.class_tranches for p in delivering) // commitments.bidders)
            group = frozenset(product.code for product in delivering)
            groups[group] = min(most, groups.get(group, most))
    for group, most in groups.items():
        if not any(group < other and groups[other] <= most for other in groups):
            yield Limit(products=sorted(group), most=most)


def _most_within(limits: list[Limit], by_last_day: Iterable[Product]) -> list[int]:
    """The most tranches that fit all the limits; nothing if there are none.

    Filling first the products that end first leaves the most room for the rest.
    """
    left, total = [limit["most"] for limit in limits], 0
    for product in by_last_day:
        places = [place for place, limit in enumerate(limits) if product.code in limit["products"]]
        taken = min([product.target, *(left[place] for place in places)])
        total += taken
        for place in places:
            left[place] -= taken
    return [total] if limits else []
