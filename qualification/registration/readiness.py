"""The qualification checks that can block round 1."""

from collections.abc import Iterator

from django.db.models import Q

from auctions.calendar.scheduling import calendar_of
from auctions.models import Auction, Bidder
from auctions.selectors import named_bidders
from auctions.setup.readiness import Check, with_warnings
from formats.values.text import day, listed, moment
from qualification.applications.windows import extended_deadlines
from qualification.credit.caps import caps_of, group_of, rated_cap, tightest_shared_cap, used_elsewhere
from qualification.registration.warnings import unsecured_bidders
from qualification.reviewing.deciding import obstacles, unruled_associates
from qualification.selectors import awaiting_decision, bar_on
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
    elif auction.is_real:
        applied = named_bidders(auction).filter(company__applications__part=1).distinct()
        problems += [problem for bidder in applied for problem in _over_its_caps(auction, bidder)]
    if problems or auction.announced_at:
        yield Check("Security, caps and sanctions", " ".join(problems), "applications")
    yield from with_warnings("Security of bidders registered directly", "bidders", unsecured_bidders(auction))


def _decisions(auction: Auction, part: int) -> Check:
    title, calendar = f"Part {part} decisions", calendar_of(auction)
    unsent = list(awaiting_decision(auction, part))
    decided = sum(application.is_decided for application in unsent)
    left = [f"{n} to {what}" for n, what in ((len(unsent) - decided, "decide"), (decided, "send")) if n]
    if left:
        return Check(title, f"Part {part} still has {listed(left)}.", "applications")
    if part == 2 and (late := extended_deadlines(auction, now())):
        zone = auction.tenant.zone
        waits = (f"{company} may file Part 2 until {moment(due, zone)}." for company, due in late)
        return Check(title, " ".join(waits), "applications")
    if calendar and now() < calendar.closes(part):
        return Check(
            title,
            f"Applications are due on {day(calendar.closes(part).date())}.",
            "applications",
            blocks=False,
        )
    return Check(title, "", "applications")


def _over_its_caps(auction: Auction, bidder: Bidder) -> Iterator[str]:
    """Its credit is known only from a Part 1 here, or in an auction that is held alongside."""
    company = bidder.company
    submitted = company.applications.filter(part=1, submissions__number=1)
    cap, is_known = None, True
    if submitted.filter(auction=auction).exists():
        cap = caps_of(auction, company).credit_cap
    elif part1 := submitted.filter(Q(auction__date=auction.date) | Q(auction__status="live")).first():
        rated = rated_cap(part1.auction, company).tranches
        cap = None if rated is None else max(0, rated - used_elsewhere(auction, [company]))
    else:
        is_known = False
    if cap is not None and bidder.eligibility > cap:
        less = (
            ", after deducting its tranches in other auctions" if used_elsewhere(auction, [company]) else ""
        )
        yield f"{bidder}: its credit cap is {cap}{less}, but its eligibility is {bidder.eligibility}."
    part1 = submitted.filter(auction=auction).first() if auction.rules.cases_need_ruling else None
    if part1 and (associates := [other.name for other in unruled_associates(part1)]):
        yield f"{bidder}: there is no ruling yet on its association with {listed(associates)}."
    if auction.groups.filter(excluded=company).exists():
        yield f"{bidder}: it is excluded by the ruling on its association."
    elif (is_known or group_of(auction, company)) and (shared := tightest_shared_cap(auction, company)):
        limit, used = shared[0], shared[1] + bidder.eligibility
        if used > limit:
            yield f"{bidder}: its group shares a cap of {limit}, but has a combined eligibility of {used}."
