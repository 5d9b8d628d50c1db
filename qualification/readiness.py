"""What of qualification blocks round 1."""

from collections.abc import Iterator

from auctions.calendar import calendar_of
from auctions.models import Auction
from auctions.readiness import Check
from formats.text import day, listed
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
