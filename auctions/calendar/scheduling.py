"""The dates before an auction: proposed in business days, with warnings where they miss a notice period."""

from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import replace
from datetime import date, datetime, time
from itertools import pairwise

from django.db import transaction
from django.dispatch import Signal

from auctions.amending import amendments
from auctions.calendar.date_warnings import day_off, odd_hour
from auctions.changes import AuctionChange, preparing
from auctions.models import Auction, Calendar
from auctions.models.calendar import RULED_DEADLINES
from auctions.rulebooks.rules import Rules
from formats.values.dates import months_later
from formats.values.text import count, day, moment
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.program.business_days import BusinessDays
from tenants.safeguards.approvals import approvable
from tenants.safeguards.warnings import InputWarning, collecting, warn

# Sent inside the transaction that saves a calendar.
calendar_saved = Signal()
_DAYS_TO_PREPARE_PART_2 = 8
_IN_ORDER = ("part1_opens", "part1_due", "part2_opens", "part2_due")
# A calendar can be run with these steps the other way around, so that is only a warning.
# Part 1 may open before the targets are announced, as it did in Pennsylvania in 2019.
_USUALLY_IN_ORDER = (
    ("targets", "ranges"),
    ("targets", "factors"),
    ("targets", "mw_update"),
    ("part1_decisions", "part2_opens"),
    ("part2_decisions", "prices"),
    ("part2_decisions", "auction"),
)
# Only some calendars have these dates.
OPTIONAL_DATES = ("ranges", "factors")
# `save_calendar` has never refused for these.
_ONLY_WARNED = ("date-far", "date-passed", "hour-unlikely", "steps-out-of-order")


def calendar_of(auction: Auction) -> Calendar | None:
    return Calendar.under(auction=auction).select_related("auction__tenant").first()


def leaders(rules: Rules) -> dict[str, str]:
    """For each optional date, the date that it follows unless it is set separately."""
    return {
        "ranges": "part2_opens" if rules.ranges_due == "before-part-2" else "targets",
        "factors": "mw_update",
    }


def propose(auction_date: date, rules: Rules, days: BusinessDays) -> dict[str, date]:
    """Proposes dates by working back from the auction, each as late as its notice period allows."""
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
    return (warning.message for warning in _warnings(calendar, auction))


def calendar_warnings(calendar: Calendar, auction: Auction) -> Iterator[InputWarning]:
    """The calendar's warnings, except those that release 0.1 stored as accepted on the calendar itself."""
    link = auction.tenant.url("edit-calendar", auction.pk)
    found_warnings = list(_warnings(calendar, auction))
    mistimed = {warning.field for warning in found_warnings if warning.code != "not-a-business-day"}
    for warning in (*found_warnings, *_out_of_order(calendar, auction, mistimed)):
        if warning.message not in calendar.accepted_warnings:
            yield replace(warning, link=link)
    for name, title in Calendar.titles(auction).items():
        if (on := getattr(calendar, name)) and on < months_later(auction.date, -9):
            yield InputWarning(
                "date-far", f"{title}: {day(on)} is over nine months before the auction.", name, link
            )
        # It is normal for an application window to open at midnight.
        if on and not (name.endswith("_opens") and calendar.hour(name) == time()):
            yield from (replace(d, link=link) for d in odd_hour(title, calendar.hour(name), f"{name}_hour"))
    for name, title in RULED_DEADLINES.items():
        yield from (replace(d, link=link) for d in odd_hour(title, calendar.hour(name), f"{name}_hour"))


def _out_of_order(calendar: Calendar, auction: Auction, mistimed: set[str | None]) -> Iterator[InputWarning]:
    """`mistimed` names the dates that already have a warning, since one wrong date needs only one."""
    titles = Calendar.titles() | {"auction": "Auction"}
    times = {name: calendar.when(name) for name in Calendar.titles(auction) if getattr(calendar, name)}
    times["auction"] = auction.date
    for earlier, later in _USUALLY_IN_ORDER:
        if later not in times or {earlier, later} & mistimed:
            continue
        first, second = times[earlier], times[later]
        if isinstance(first, datetime) and isinstance(second, datetime):
            is_reversed, shown = second < first, [moment(at, auction.tenant.zone) for at in (second, first)]
        else:
            days = [at.date() if isinstance(at, datetime) else at for at in (second, first)]
            is_reversed, shown = days[0] < days[1], [day(on) for on in days]
        if is_reversed:
            mistimed = mistimed | {earlier, later}
            yield InputWarning(
                "steps-out-of-order",
                f"“{titles[later]}” is on {shown[0]}, before “{titles[earlier]}” on {shown[1]}. These steps "
                "normally come in the opposite order.",
                earlier if later == "auction" else later,
            )


def _warnings(calendar: Calendar, auction: Auction) -> Iterator[InputWarning]:
    """Stored calendars recognize these warnings by their exact words, so do not reword them."""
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
        ("Starting-price ranges come", "ranges", "Part 2 opens", calendar.part2_opens, 0)
        if rules.ranges_due == "before-part-2"
        else (
            "Starting-price ranges come",
            "ranges",
            "Part 1 is due",
            calendar.part1_due,
            rules.targets_notice_days,
        ),
        ("Seasonal factors come", "factors", "Part 2 is due", calendar.part2_due, rules.mw_notice_days)
        if rules.factors_due == "with-the-mw-update"
        else ("Seasonal factors come", "factors", "the auction", auction.date, 1),
    ):
        given = getattr(calendar, field) if field in Calendar.titles(auction) else None
        if given and given > days.add(deadline, -needed):
            notice = count(days.between(given, deadline), "business day")
            message = f"{what} {notice} before {before}; the rulebook asks for {needed}."
            if given > deadline:
                message = f"{what} on {day(given)}, after {before} on {day(deadline)}."
            yield InputWarning("notice-short", message, field)
    for part, due, decided, allowed in (
        (1, calendar.part1_due, calendar.part1_decisions, rules.part1_decision_days),
        (2, calendar.part2_due, calendar.part2_decisions, rules.part2_decision_days),
    ):
        if not due <= decided <= days.add(due, allowed):
            yield InputWarning(
                "decisions-off-date",
                f"Part {part} decisions should come within {count(allowed, 'business day')} after it is due.",
                f"part{part}_decisions",
                about=f"Part {part}: {day(due)}, {day(decided)}",
            )
    fields = {title: name for name, title in Calendar.titles().items()}
    for title, on in calendar.events():
        leader = leaders(rules).get(fields.get(title, ""))
        if not days.includes(on) and not (leader and on == getattr(calendar, leader)):
            yield day_off(title, on, fields.get(title))


def save_calendar(actor: Actor, auction: Auction, dates: dict[str, date], reason: str = "") -> None:
    """As `set_calendar`, for a caller that wants a new warning refused unless it gives a reason."""
    with transaction.atomic(), collecting() as found:
        set_calendar(actor, auction, dates, reason)
        if not reason and (
            missed := [warning.message for warning in found if warning.code not in _ONLY_WARNED]
        ):
            raise Refused("\n".join([*missed, "To keep these dates, give a reason."]))


@approvable
def set_calendar(
    actor: Actor,
    auction: Auction,
    dates: Mapping[str, date | None],
    reason: str = "",
    *,
    hours: Mapping[str, time | None] | None = None,
) -> None:
    """`hours` is by the name of a date or ruled deadline. One left out stays; None restores the usual."""
    with preparing(actor, auction) as change, amendments(change, reason):
        if not auction.is_real:
            raise Refused("A mock or practice auction has no calendar and cannot be announced.")
        before = calendar_of(auction)
        calendar = copy(before) if before else Calendar(auction=change.auction)
        if not change.auction.has_clock:
            # The column cannot be empty, though nothing reads it.
            calendar.prices = change.auction.date
        _fill(calendar, dates, hours or {})
        _require_order(calendar, change.auction)
        found_warnings = [
            *calendar_warnings(calendar, change.auction),
            *_closed_at_once(change, before, calendar),
        ]
        warn(change, found_warnings, reason=reason)
        calendar.save()
        calendar_saved.send(None, calendar=calendar)
        timed = {"hours": calendar.hours} if calendar.hours else {}
        change.log("calendar.saved", reason=reason, dates={n: on for n, on in dates.items() if on}, **timed)


def _fill(calendar: Calendar, dates: Mapping[str, date | None], hours: Mapping[str, time | None]) -> None:
    for name, leader in leaders(calendar.auction.rules).items():
        if (
            leader in dates
            and getattr(calendar, name)
            and getattr(calendar, name) == getattr(calendar, leader)
        ):
            setattr(calendar, name, dates[leader])
    for name, on in dates.items():
        setattr(calendar, name, on)
    calendar.hours = {name: at for name, at in calendar.hours.items() if name not in hours}
    for name, at in hours.items():
        if at is not None and name not in RULED_DEADLINES and getattr(calendar, name) is None:
            raise Refused("Enter the date as well as the time.", field=name)
        if at not in (None, calendar.hour(name)):
            calendar.hours[name] = f"{at:%H:%M}"


def _require_order(calendar: Calendar, auction: Auction) -> None:
    for earlier, later in pairwise(_IN_ORDER):
        if getattr(calendar, later) < getattr(calendar, earlier):
            raise Refused(f"This date cannot be before “{Calendar.titles()[earlier]}”.", field=later)
    for part in (1, 2):
        if calendar.closes(part) <= calendar.opens(part):
            raise Refused(f"Part {part} must be due after it opens.", field=f"part{part}_due_hour")
    if calendar.part2_due > auction.date:
        raise Refused(f"This date cannot be after the auction, on {day(auction.date)}.", field="part2_due")


def _closed_at_once(
    change: AuctionChange, before: Calendar | None, calendar: Calendar
) -> Iterator[InputWarning]:
    for part in (1, 2):
        if (
            before
            and change.auction.announced_at
            and calendar.closes(part) <= change.now < before.closes(part)
        ):
            due = moment(calendar.closes(part), change.actor.tenant.zone)
            yield InputWarning(
                "date-passed", f"{due} has passed, so Part {part} closes at once.", f"part{part}_due"
            )
