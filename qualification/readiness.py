"""What of qualification blocks round 1."""

from collections.abc import Iterator

from auctions.calendar import calendar_of
from auctions.models import Auction, Bidder
from auctions.readiness import Check
from auctions.selectors import named_bidders
from formats.text import day, listed
from qualification.caps import caps_of, group_cap, group_of, group_use
from qualification.deciding import obstacles
from qualification.selectors import bar_on
from tenants.now import now


def qualification_checks(auction: Auction) -> Iterator[Check]:
    problems = []
    barred = auction.bidders.filter(company__sanctions__isnull=False).distinct()
    problems += [f"{bidder} is under a sanction." for bidder in barred if bar_on(auction, bidder.company)]
    if auction.announced_at:
        for part in (1, 2):
            yield _decisions(auction, part)
        registered = auction.applications.filter(
            part=2, sent_at__isnull=False, status="accepted", company__registrations__auction=auction
        )
        problems += [f"{a.company}: {obstacle}" for a in registered for obstacle in obstacles(a)]
        direct = list(named_bidders(auction).exclude(company__in=registered.values("company")))
        problems += [problem for bidder in direct for problem in _over_its_caps(auction, bidder)]
        if direct:
            names = listed(map(str, direct))
            unchecked = f"Registered with no Part 2, so no security was checked: {names}."
            yield Check("Registered directly", unchecked, "bidders", blocks=False)
    if problems or auction.announced_at:
        yield Check("Security, caps and sanctions", " ".join(problems), "applications")


def _decisions(auction: Auction, part: int) -> Check:
    title, calendar = f"Part {part} decisions", calendar_of(auction)
    unsent = list(auction.applications.filter(part=part, submissions__number=1, sent_at=None))
    decided = sum(application.is_decided for application in unsent)
    left = [f"{n} to {what}" for n, what in ((len(unsent) - decided, "decide"), (decided, "send")) if n]
    if left:
        return Check(title, f"Part {part} still has {listed(left)}.", "applications")
    if calendar and now() < calendar.closes(part):
        return Check(
            title,
            f"Applications are due on {day(calendar.closes(part).date())}.",
            "applications",
            blocks=False,
        )
    return Check(title, "", "applications")


def _over_its_caps(auction: Auction, bidder: Bidder) -> Iterator[str]:
    """With no Part 1 here, nothing is known of its credit."""
    company = bidder.company
    if auction.applications.filter(company=company, part=1, submissions__number=1).exists():
        cap = caps_of(auction, company).credit_cap
        if cap is not None and bidder.eligibility > cap:
            yield f"{bidder}: its credit cap is {cap}, and its eligibility {bidder.eligibility}."
    if group := group_of(auction, company):
        shared, used = group_cap(auction, group), group_use(auction, group)
        if group.excluded.filter(pk=company.pk).exists():
            yield f"{bidder}: it is excluded by the ruling on its association."
        elif shared is not None and used > shared:
            yield f"{bidder}: its group shares a cap of {shared}, and has {used}."
