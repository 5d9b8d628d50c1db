"""The demo's auctions at each stage."""

from contextlib import suppress
from datetime import date, datetime, time, timedelta

import time_machine
from django.utils import timezone

from auctions.models import Auction
from qualification.applications import applying
from qualification.credit import instrument_changes
from qualification.reviewing import deciding
from qualification.reviewing.deficiencies import send_deficiency_notice
from settlement.reports import files
from settlement.reports.full_report import CHECKLIST
from tenants.errors import Refused
from tenants.program.business_days import BusinessDays
from tickdown.demo import applicants, cast, market
from tickdown.demo.deliveries import in_delivery, sign
from tickdown.demo.information import fill_site
from tickdown.demo.margin import call_margin
from tickdown.demo.story import RATINGS, Story


def create_history() -> None:
    tenant, now = cast.actor("manager").tenant, timezone.now()
    today, days = _today(now), BusinessDays.of(tenant)
    with time_machine.travel(now, tick=False) as traveller:
        in_delivery(traveller, today)
        call_margin(traveller, now)
        _just_closed(traveller, now)
        _taking_part_2(traveller, now, days.add(today, 10))
        fill_site(_taking_part_1(traveller, now, days.add(today, 22)), today)


def _today(now: datetime) -> date:
    return now.astimezone(cast.actor("manager").tenant.zone).date()


def _just_closed(traveller: time_machine.Traveller, now: datetime) -> None:
    start = (now - timedelta(hours=4)).replace(minute=0, second=0, microsecond=0)
    tenant = cast.actor("manager").tenant
    on, days, window = _today(start), BusinessDays.of(tenant), {}
    if not days.includes(on):
        # No auction is held on a day off, and a window counted in hours could have ended since the last.
        on, window = days.add(on, -1), {"review_length": 2, "review_unit": "business-days"}
        start = datetime.combine(on, time(10), tenant.zone)
    story = Story(traveller, on, market.next_june(_today(now)), reserve_last=True, own_rules=window)
    story.play(start)
    rounds, bidders = story.auction.rounds.count(), story.auction.bidders.count()
    assessment = (
        f"All {bidders} Registered Bidders bid in round 1, and the auction closed after {rounds} rounds. "
        "No bidder missed a round or needed the help desk. Supply fell gradually and moved between "
        "products as their prices diverged, as it does when bidders follow their own costs. One product "
        "closed above its reservation price, and is unfilled. I recommend "
        "approval."
    )
    own_part = {
        "docket": "EX-131",
        "firm": "Example Auction Services",
        "author": story.manager.own_person.name,
        "utility_affiliates": [story.auction.bidders.get(company__name=cast.RIVALS[0]).code],
        "checklist": dict.fromkeys(CHECKLIST, True),
        "assessment": assessment,
        "recommendation": "accept",
        "grounds": "The bidding was competitive and followed the rules.",
    }
    files.save_assessment(story.manager, story.auction, own_part)
    for agreement in story.auction.agreements.exclude(company__name=cast.VISITOR)[:3]:
        sign(agreement)


def _taking_part_2(traveller: time_machine.Traveller, now: datetime, on: date) -> None:
    story = Story(traveller, on, market.june_after(_today(now)), ratings=RATINGS)
    story.qualify_all((cast.VISITOR, *cast.RIVALS[:5]))
    refused = story.part1(cast.OUTSIDER, pjm="will-be")
    deciding.decide(
        story.manager, refused, accept=False, reason="Its PJM membership cannot be in place by delivery."
    )
    story.send(1)
    traveller.move_to(now - timedelta(hours=2))
    applicants.accept(story.manager, story.part2(cast.RIVALS[0]))
    tie = {
        "associates": [str(cast.company(cast.RIVALS[3]).pk)],
        "associates_how": "We have the same parent company.",
    }
    applicants.receive_security(story.manager, story.part2(cast.RIVALS[1], submit=True, **tie))
    send_deficiency_notice(
        story.manager, story.part2(cast.RIVALS[2]), {"security": "The original letter has not arrived."}
    )
    story.part2(cast.RIVALS[3], submit=False)


def _taking_part_1(traveller: time_machine.Traveller, now: datetime, on: date) -> Auction:
    story = Story(traveller, on, market.june_after(_today(now)), ordinal="Second", ratings=RATINGS)
    traveller.move_to(now - timedelta(hours=1))
    story.part1(cast.RIVALS[3])
    send_deficiency_notice(
        story.manager,
        story.part1(cast.RIVALS[1], audited=False),
        {"credit": "The statements are not audited."},
    )
    applying.decline(cast.actor(cast.key_of(cast.RIVALS[4])), story.auction)
    wording = "Allow a demand for payment to be presented by secure email."
    instrument_changes.propose(
        cast.actor(cast.key_of(cast.RIVALS[1])),
        story.auction,
        kind="pre-bid-letter",
        wording=wording,
        redline=None,
    )
    return story.auction


def transmit_report() -> None:
    manager = cast.actor("manager")
    auction = manager.tenant.auctions.filter(review__assessment__gt="").earliest("ended_at")
    # The visitor may have got there first.
    with suppress(Refused):
        files.transmit(manager, auction)
