"""What of qualification blocks round 1."""

from collections.abc import Iterator

from auctions.models import Auction
from auctions.readiness import Check
from formats.text import count
from qualification.deciding import obstacles
from qualification.selectors import bar_on


def qualification_checks(auction: Auction) -> Iterator[Check]:
    problems = []
    barred = auction.bidders.filter(company__sanctions__isnull=False).distinct()
    problems += [f"{bidder} is under a sanction." for bidder in barred if bar_on(auction, bidder.company)]
    if auction.announced_at:
        for part in (1, 2):
            waiting = auction.applications.filter(part=part, submissions__number=1, sent_at=None).count()
            yield Check(
                f"Part {part} decisions",
                f"{count(waiting, 'decision')} still to send." if waiting else "",
                "applications",
            )
        registered = auction.applications.filter(
            part=2, status="accepted", company__registrations__auction=auction
        )
        problems += [f"{a.company}: {obstacle}" for a in registered for obstacle in obstacles(a)]
    if problems or auction.announced_at:
        yield Check("Security, caps and sanctions", " ".join(problems), "applications")
