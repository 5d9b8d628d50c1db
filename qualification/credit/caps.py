"""The most that an applicant may offer, and the security that goes with it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal

from auctions.models import Auction, Bidder
from auctions.selectors import results_are_told
from formats.values.text import count
from qualification.credit.commitments import affiliates_of, eligibility_elsewhere, held_elsewhere, registered
from qualification.credit.ratings import CreditCap, credit_cap, ratings_in
from qualification.models import Application, Group
from qualification.selectors import application_of
from tenants.models import Company
from tenants.now import now
from tenants.program.business_days import BusinessDays


@dataclass(frozen=True, slots=True)
class Caps:
    load_cap: int
    credit_cap: int | None
    reasons: list[str]
    security_per_tranche: Decimal
    # Those of the reasons that take tranches off the credit cap.
    deductions: list[str] = field(default_factory=list)

    @property
    def most(self) -> int:
        return self.load_cap if self.credit_cap is None else min(self.load_cap, self.credit_cap)


def rated_cap(auction: Auction, company: Company) -> CreditCap:
    """From the Part 1 ratings, unless an assessment has set another."""
    part1 = application_of(auction, company, 1)
    rated = credit_cap(ratings_in(part1.submitted) if part1 else {}, auction.rules)
    if part1 is None or part1.assessed_cap is None:
        return rated
    return CreditCap(
        part1.assessed_cap,
        [*rated.reasons, f"The credit assessment set the cap to {part1.assessed_cap}: {part1.assessment}"],
    )


def wins_elsewhere(auction: Auction, companies: list[Company]) -> list[Bidder]:
    """The wins in other auctions that count against a credit cap."""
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
    return Group.under(auction=auction, members=company).order_by("pk").first()


def caps_of(auction: Auction, company: Company, *, told_only: bool = False) -> Caps:
    """The company's own caps. Only the manager sees the use of a shared cap: see `shared_caps`.

    `told_only` is for the utility, which may not know eligibility, nor yet who won the last auction.
    """
    rated, group = rated_cap(auction, company), group_of(auction, company)
    cap, deductions = rated.tranches, []
    if cap is not None:
        for tranches, where in _deductions(auction, [company], told_only):
            if tranches:
                cap = max(0, cap - tranches)
                deductions.append(f"Less {count(tranches, 'tranche')} {where}: {cap} left.")
    altered = group.security_per_tranche if group else None
    security = auction.rules.security_per_tranche if altered is None else altered
    return Caps(auction.load_cap, cap, [*rated.reasons, *deductions], security, deductions)


def _deductions(auction: Auction, companies: list[Company], told_only: bool) -> Iterator[tuple[int, str]]:
    if not auction.is_preparing:
        # What has happened since does not change the cap that it bid under.
        yield earlier_wins(auction, companies, told_only=told_only), "won in earlier auctions"
    elif auction.is_real:
        counts_wins = auction.rules.credit_cap_counts_wins
        held = (
            "won in earlier auctions or taken through offers"
            if counts_wins
            else "awarded under agreements not yet signed"
        )
        yield held_elsewhere(auction, companies, told_only=told_only), held
        if not told_only:
            yield eligibility_elsewhere(auction, companies), "of eligibility in other auctions"


def used_elsewhere(auction: Auction, companies: list[Company]) -> int:
    """All that counts against their credit cap today, from outside this auction."""
    return held_elsewhere(auction, companies) + eligibility_elsewhere(auction, companies)


def latest_rated_cap(auction: Auction, company: Company) -> int | None:
    """The cap from the company's Part 1 in this auction or, if it has none, its last accepted one."""
    submitted = company.applications.filter(part=1, submissions__number=1)
    last = submitted.filter(status=Application.Status.ACCEPTED).order_by("-auction__date").first()
    source = last.auction if last and not submitted.filter(auction=auction).exists() else auction
    return rated_cap(source, company).tranches


def best_credit_cap(auction: Auction, members: list[Company]) -> int | None:
    """The credit cap that the members share; each member also stays within its own."""
    caps = [latest_rated_cap(auction, member) for member in members]
    return None if None in caps else max(cap or 0 for cap in caps)


def shared_credit(auction: Auction, members: list[Company]) -> int | None:
    cap = best_credit_cap(auction, members)
    return None if cap is None else max(0, cap - used_elsewhere(auction, members))


def shared_caps(auction: Auction, company: Company) -> Iterator[tuple[list[Company], int]]:
    """Each set of companies with which it shares a cap, and the most that they may have in this auction."""
    if (group := group_of(auction, company)) and group.shares_caps:
        members = list(group.members.all())
        credit = shared_credit(auction, members)
        yield members, auction.load_cap if credit is None else min(auction.load_cap, credit)
    if auction.rules.affiliates_share_credit_cap and auction.is_real:
        family = affiliates_of(auction, company)
        if len(family) > 1 and (credit := shared_credit(auction, family)) is not None:
            yield family, credit


def tightest_shared_cap(auction: Auction, company: Company) -> tuple[int, int] | None:
    """The shared cap that leaves the company the least room, and how much of it the others use."""
    limits = [
        (cap, registered(auction, [member for member in members if member != company]))
        for members, cap in shared_caps(auction, company)
    ]
    return min(limits, key=lambda limit: limit[0] - limit[1], default=None)


def group_cap(auction: Auction, group: Group) -> int | None:
    """The most that the members may have between them, if anything is shared."""
    members = list(group.members.all())
    caps = (cap for sharing, cap in shared_caps(auction, members[0]) if set(members) <= set(sharing))
    return min(caps, default=None)


def group_use(auction: Auction, group: Group, *, without: Company | None = None) -> int:
    return registered(auction, [member for member in group.members.all() if member != without])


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
