"""The dates before an auction: proposed in business days, with warnings where they miss a notice period."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from itertools import pairwise

from django.db import transaction
from django.dispatch import Signal

from auctions.amending import amendments
from auctions.changes import preparing
from auctions.doubts.dates import day_off
from auctions.models import Auction, Calendar
from auctions.rules import Rules
from formats.dates import months_later
from formats.text import count, day
from tenants.actors import Actor
from tenants.business_days import BusinessDays
from tenants.errors import Refused
from tenants.slips.approvals import approvable
from tenants.slips.warnings import Doubt, collecting, warn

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
    return (doubt.message for doubt in _doubts(calendar, auction))


def calendar_doubts(calendar: Calendar, auction: Auction) -> Iterator[Doubt]:
    """Less those that the first release stored as accepted, which have no log entry of their own."""
    link = auction.tenant.url("edit-calendar", auction.pk)
    for doubt in _doubts(calendar, auction):
        if doubt.message not in calendar.accepted_warnings:
            yield replace(doubt, link=link)
    for name, title in Calendar.titles().items():
        if (on := getattr(calendar, name)) and on < months_later(auction.date, -9):
            yield Doubt("date-far", f"{title}: {day(on)} is over nine months before the auction.", name, link)


def _doubts(calendar: Calendar, auction: Auction) -> Iterator[Doubt]:
    rules, days = auction.rules, BusinessDays.of(auction.tenant)
    for what, field, before, deadline, needed in (
        (
            "Targets are announced",
            "targets",
            "Part 1 is due",
            calendar.part1_due,
            rules.targets_notice_days,
        ),
        (
            "The MW update comes",
            "mw_update",
            "Part 2 is due",
            calendar.part2_due,
            rules.mw_notice_days,
        ),
        ("Starting prices come", "prices", "the auction", auction.date, rules.prices_notice_days),
    ):
        if (given := getattr(calendar, field)) > days.add(deadline, -needed):
            notice = count(days.between(given, deadline), "business day")
            message = f"{what} {notice} before {before}; the rulebook asks for {needed}."
            if given > deadline:
                message = f"{what} on {day(given)}, after {before} on {day(deadline)}."
            yield Doubt("notice-short", message, field)
    for part, due, decided, allowed in (
        (1, calendar.part1_due, calendar.part1_decisions, rules.part1_decision_days),
        (2, calendar.part2_due, calendar.part2_decisions, rules.part2_decision_days),
    ):
        if not due <= decided <= days.add(due, allowed):
            yield Doubt(
                "decisions-off-date",
                f"Part {part} decisions should come within {count(allowed, 'business day')} after it is due.",
                f"part{part}_decisions",
                about=f"Part {part}: {day(due)}, {day(decided)}",
            )
    fields = {title: name for name, title in Calendar.titles().items()}
    for title, on in calendar.events():
        if not days.includes(on):
            yield day_off(title, on, fields.get(title))


def save_calendar(actor: Actor, auction: Auction, dates: dict[str, date], reason: str = "") -> None:
    """As `set_calendar`, for a caller that wants a new warning refused unless it gives a reason."""
    with transaction.atomic(), collecting() as found:
        set_calendar(actor, auction, dates, reason)
        if not reason and (missed := [doubt.message for doubt in found if doubt.code != "date-far"]):
            raise Refused("\n".join([*missed, "To keep these dates, give a reason."]))


@approvable
def set_calendar(actor: Actor, auction: Auction, dates: dict[str, date], reason: str = "") -> None:
    with preparing(actor, auction) as change, amendments(change, reason):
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
        warn(change, calendar_doubts(calendar, change.auction), reason=reason)
        calendar.save()
        calendar_saved.send(None, calendar=calendar)
        change.log("calendar.saved", reason=reason, dates=dates)
