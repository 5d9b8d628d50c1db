"""The most that an applicant may offer, and the security that goes with it."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from auctions.models import Auction, Bidder
from auctions.selectors import results_are_told
from formats.text import count
from qualification.models import Application, Group
from qualification.ratings import CreditCap, credit_cap, ratings_in
from tenants.business_days import BusinessDays
from tenants.models import Company
from tenants.now import now


@dataclass(frozen=True, slots=True)
class Caps:
    load_cap: int
    credit_cap: int | None
    reasons: list[str]
    security_per_tranche: Decimal

    @property
    def most(self) -> int:
        return self.load_cap if self.credit_cap is None else min(self.load_cap, self.credit_cap)


def rated_cap(auction: Auction, company: Company) -> CreditCap:
    """From the Part 1 ratings, unless an assessment has set another."""
    part1 = auction.applications.filter(company=company, part=1).first()
    rated = credit_cap(ratings_in(part1.submitted) if part1 else {}, auction.rules)
    if part1 is None or part1.assessed_cap is None:
        return rated
    return CreditCap(
        part1.assessed_cap, [*rated.reasons, f"Set to {part1.assessed_cap} on assessment: {part1.assessment}"]
    )


def wins_elsewhere(auction: Auction, companies: list[Company]) -> list[Bidder]:
    """Those that count against a credit cap."""
    if not auction.rules.credit_cap_counts_wins:
        return []
    winners = Bidder.of(auction.tenant).filter(company__in=companies, tranches_won__gt=0)
    return list(winners.exclude(auction=auction).select_related("auction"))


def earlier_wins(auction: Auction, companies: list[Company], *, told_only: bool = False) -> int:
    return sum(
        win.tranches_won
        for win in wins_elsewhere(auction, companies)
        if not (auction.started_at and win.auction.ended_at and win.auction.ended_at > auction.started_at)
        if results_are_told(win.auction) or not told_only
    )


def group_of(auction: Auction, company: Company) -> Group | None:
    return auction.groups.filter(members=company).first()


def caps_of(auction: Auction, company: Company, *, told_only: bool = False) -> Caps:
    """Its own caps. What its associates use of a shared one is for the manager alone: see `group_cap`.

    `told_only` is for the utility, which may not yet know who won the last auction.
    """
    rated, group = rated_cap(auction, company), group_of(auction, company)
    cap, reasons = rated.tranches, list(rated.reasons)
    if cap is not None and (won := earlier_wins(auction, [company], told_only=told_only)):
        cap = max(0, cap - won)
        reasons.append(f"Less {count(won, 'tranche')} won in earlier auctions: {cap} left.")
    altered = group.security_per_tranche if group else None
    return Caps(
        auction.load_cap, cap, reasons, auction.rules.security_per_tranche if altered is None else altered
    )


def group_cap(auction: Auction, group: Group) -> int | None:
    """The most that the members may have between them, if anything is shared.

    The shared credit cap is the best member's; each member also stays within its own.
    """
    members = list(group.members.all())
    limits = [auction.load_cap] if group.shares_caps else []
    if group.shares_caps or (group.affiliates and auction.rules.affiliates_share_credit_cap):
        caps = [rated_cap(auction, member).tranches for member in members]
        if None not in caps:
            limits.append(max(0, max(cap or 0 for cap in caps) - earlier_wins(auction, members)))
    return min(limits, default=None)


def group_use(auction: Auction, group: Group, *, without: Company | None = None) -> int:
    """Members' registrations, and decisions that will become registrations."""
    members = [member for member in group.members.all() if member != without]
    unsent = auction.applications.filter(part=2, status=Application.Status.ACCEPTED, sent_at=None)
    taken = {
        **dict(auction.bidders.filter(company__in=members).values_list("company", "eligibility")),
        **dict(unsent.filter(company__in=members).values_list("company", "eligibility")),
    }
    return sum(tranches or 0 for tranches in taken.values())


def hold_until(auction: Auction) -> date:
    """The last day on which pre-bid security must be in force. Before the close, as far as can be known."""
    rules, zone = auction.rules, auction.tenant.zone
    soonest = max(auction.date, now().astimezone(zone).date())
    if rules.security_hold == "business-days-after-the-start":
        opened = auction.rounds.values_list("opens_at", flat=True).first()
        first_day = max(opened.astimezone(zone).date(), auction.date) if opened else soonest
        return BusinessDays.of(auction.tenant).add(first_day, rules.security_hold_days)
    close = auction.ended_at.astimezone(zone).date() if auction.ended_at else soonest
    return close + timedelta(days=rules.security_hold_days)
