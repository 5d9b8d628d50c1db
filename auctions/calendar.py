"""The dates before an auction: proposed in business days, with warnings where they miss a notice period."""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise

from django.dispatch import Signal

from auctions.changes import preparing
from auctions.models import Auction, Calendar
from auctions.publicity import publicise
from auctions.rules import Rules
from formats.text import count, day
from tenants.actors import Actor
from tenants.business_days import BusinessDays
from tenants.errors import Refused

# Sent inside the transaction that saves a calendar.
calendar_saved = Signal()
_DAYS_TO_PREPARE_PART_2 = 8
_IN_ORDER = ("part1_opens", "part1_due", "part2_opens", "part2_due")


def calendar_of(auction: Auction) -> Calendar | None:
    return Calendar.unscoped.filter(auction=auction).select_related("auction__tenant").first()


def propose(auction_date: date, rules: Rules, days: BusinessDays) -> dict[str, date]:
    """Working back from the auction, as late as each notice period allows."""
    prices = days.add(auction_date, -rules.prices_notice_days)
    part2_decisions = days.add(prices, -1)
    part2_due = days.add(part2_decisions, -rules.part2_decision_days)
    part1_decisions = days.add(part2_due, -_DAYS_TO_PREPARE_PART_2)
    part1_due = days.add(part1_decisions, -rules.part1_decision_days)
    targets = days.add(part1_due, -rules.targets_notice_days)
    return {
        "targets": targets,
        "part1_opens": targets,
        "part1_due": part1_due,
        "part1_decisions": part1_decisions,
        "part2_opens": days.add(part1_decisions, 1),
        "mw_update": days.add(part2_due, -rules.mw_notice_days),
        "part2_due": part2_due,
        "part2_decisions": part2_decisions,
        "prices": prices,
    }


def warnings(calendar: Calendar, auction: Auction) -> Iterator[str]:
    rules, days = auction.rules, BusinessDays.of(auction.tenant)
    for what, given, before, deadline, needed in (
        (
            "Targets are announced",
            calendar.targets,
            "Part 1 is due",
            calendar.part1_due,
            rules.targets_notice_days,
        ),
        (
            "The MW update comes",
            calendar.mw_update,
            "Part 2 is due",
            calendar.part2_due,
            rules.mw_notice_days,
        ),
        ("Starting prices come", calendar.prices, "the auction", auction.date, rules.prices_notice_days),
    ):
        if given > days.add(deadline, -needed):
            notice = count(days.between(given, deadline), "business day")
            yield f"{what} {notice} before {before}; the rulebook asks for {needed}."
    for part, due, decided, allowed in (
        (1, calendar.part1_due, calendar.part1_decisions, rules.part1_decision_days),
        (2, calendar.part2_due, calendar.part2_decisions, rules.part2_decision_days),
    ):
        if not due <= decided <= days.add(due, allowed):
            yield (
                f"Part {part} decisions should come within {count(allowed, 'business day')} after it is due."
            )
    for title, on in calendar.events():
        if not days.includes(on):
            yield f"{title}: {day(on)} is not a business day."


def save_calendar(actor: Actor, auction: Auction, dates: dict[str, date], reason: str = "") -> None:
    with preparing(actor, auction) as change:
        if not auction.is_real:
            raise Refused("A rehearsal has no calendar, and cannot be announced.")
        calendar = calendar_of(auction) or Calendar(auction=change.auction)
        for name, on in dates.items():
            setattr(calendar, name, on)
        for earlier, later in pairwise(_IN_ORDER):
            if getattr(calendar, later) < getattr(calendar, earlier):
                raise Refused(f"This cannot come before “{Calendar.titles()[earlier]}”.", field=later)
        if calendar.part2_due > change.auction.date:
            raise Refused(
                f"This cannot come after the auction, on {day(change.auction.date)}.", field="part2_due"
            )
        found = list(warnings(calendar, change.auction))
        if set(found) - set(calendar.accepted_warnings) and not reason:
            raise Refused("\n".join([*found, "To keep these dates, give a reason below."]))
        calendar.accepted_warnings, calendar.reason = found, reason or calendar.reason
        calendar.save()
        calendar_saved.send(None, calendar=calendar)
        change.log("calendar.saved", warnings=found, reason=reason, dates=dates)
        publicise(
            change, "the calendar has changed", "\n".join(f"{t}: {day(on)}" for t, on in calendar.events())
        )
