"""What companies have used of a credit cap in the tenant's other auctions."""

from collections.abc import Iterator
from itertools import combinations

from django.db.models import Q, Sum

from auctions.models import Auction, Bidder
from auctions.selectors import results_are_told
from qualification.models import Application, Group
from qualification.selectors import voided_companies
from tenants.models import Company
from tenants.now import now


def affiliates_of(auction: Auction, company: Company) -> list[Company]:
    """The company and its affiliates. An affiliation lasts until a later ruling on both ends it."""
    rulings = Group.of(auction.tenant).select_related("auction").prefetch_related("members")
    tied: dict[frozenset[Company], bool] = {}
    for ruling in sorted(rulings, key=lambda g: (g.auction == auction, g.auction.date, g.auction.created_at)):
        if ruling.auction.is_real:
            for pair in combinations(ruling.members.all(), 2):
                tied[frozenset(pair)] = ruling.affiliates
    family = {company}
    while more := {c for pair, is_tied in tied.items() if is_tied and pair & family for c in pair} - family:
        family |= more
    return sorted(family, key=str)


def registered(auction: Auction, companies: list[Company]) -> int:
    """Registrations, and decisions that will become registrations."""
    unsent = auction.applications.filter(part=2, status=Application.Status.ACCEPTED, sent_at=None)
    taken = {
        **dict(auction.bidders.filter(company__in=companies).values_list("company", "eligibility")),
        **dict(unsent.filter(company__in=companies).values_list("company", "eligibility")),
    }
    return sum(tranches or 0 for tranches in taken.values())


def concurrent_auctions(auction: Auction) -> list[Auction]:
    """The other auctions whose results will not be known when this auction starts."""
    today = now().astimezone(auction.tenant.zone).date()
    due = Q(date=auction.date) | Q(date=today)
    if auction.rules.credit_cap_counts_wins:
        due |= Q(date__range=(today, auction.date))
    others = Auction.of(auction.tenant).filter(kind=Auction.Kind.REAL).exclude(pk=auction.pk)
    return list(others.filter(Q(status=Auction.Status.LIVE) | (Q(status=Auction.Status.PREPARING) & due)))


def eligibility_elsewhere(auction: Auction, companies: list[Company]) -> int:
    return sum(
        sum(_still_winnable(other, companies)) if other.is_live else registered(other, companies)
        for other in concurrent_auctions(auction)
    )


def _still_winnable(auction: Auction, companies: list[Company]) -> Iterator[int]:
    for standing in auction.rounds.latest("number").standings.filter(bidder__company__in=companies):
        yield standing.position.most_winnable


def held_elsewhere(auction: Auction, companies: list[Company], *, told_only: bool = False) -> int:
    """Tranches won, or taken through offers, that still count against the cap."""
    winners = Bidder.of(auction.tenant).filter(company__in=companies, tranches_won__gt=0)
    wins = [
        win
        for win in winners.exclude(auction=auction).select_related("auction")
        if results_are_told(win.auction) or not told_only
    ]
    if auction.rules.credit_cap_counts_wins:
        others = sum(_from_offers(auction, c) + _imported(auction, c) for c in companies)
        return sum(win.tranches_won for win in wins) + others
    # A win that has no agreement yet has no signature either.
    untold = [w for w in wins if w.auction.date == auction.date and not results_are_told(w.auction)]
    return sum(win.tranches_won for win in untold) + sum(_unsigned(auction, c) for c in companies)


def _imported(auction: Auction, company: Company) -> int:
    """Existing contracts that are invoiced here. Those that have run out are only price history."""
    lines = company.contract_lines.filter(invoiced_from__isnull=False, product__last_day__gte=auction.date)
    return lines.exclude(product__auction=auction).aggregate(n=Sum("tranches"))["n"] or 0


def _from_offers(auction: Auction, company: Company) -> int:
    taken = company.offers.filter(awarded__gt=0).exclude(opening__product__auction=auction)
    return sum(
        offer.awarded
        for offer in taken.select_related("opening__product__auction")
        if company.pk not in voided_companies(offer.opening.product.auction)
    )


def _unsigned(auction: Auction, company: Company) -> int:
    """A cap that counts no earlier wins lasts until the agreement is signed, or is due to be."""
    on = max(auction.date, now().astimezone(auction.tenant.zone).date())
    waiting = company.agreements.filter(Q(sign_by=None) | Q(sign_by__gte=on), signed_at=None, failed_at=None)
    standing = Sum("positions__tranches", filter=Q(positions__withdrawn_at=None))
    return waiting.exclude(auction=auction).aggregate(n=standing)["n"] or 0
