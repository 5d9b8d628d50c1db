"""Warnings about the auction's date, and about the notice that is actually given."""

from collections.abc import Iterator
from datetime import date, time

from auctions.models import Auction, Calendar
from formats.values.dates import months_later
from formats.values.text import count, day, hour
from tenants.program.business_days import BusinessDays
from tenants.safeguards.warnings import InputWarning


def date_warnings(auction: Auction, today: date) -> Iterator[InputWarning]:
    if not auction.is_real:
        return
    if auction.date >= months_later(today, 12):
        yield InputWarning(
            "date-far", f"The auction's date, {day(auction.date)}, is a year or more away.", "date"
        )
    if auction.date > today and not BusinessDays.of(auction.tenant).includes(auction.date):
        yield day_off("Auction", auction.date, "date")


def day_off(title: str, on: date, field: str | None) -> InputWarning:
    return InputWarning("not-a-business-day", f"{title}: {day(on)} is not a business day.", field)


def odd_hour(title: str, at: time | None, field: str) -> Iterator[InputWarning]:
    if at is not None and not time(7) <= at <= time(20):
        message = f"{title}: {hour(at)} is outside working hours. Are AM and PM swapped?"
        if at == time():
            message = f"{title}: midnight is the very start of that day. For noon, enter 12:00 PM."
        yield InputWarning("hour-unlikely", message, field)


def _notice(auction: Auction, given: date, before: date, needed: int) -> str:
    """The notice that was given, as text, if it was too short. Otherwise an empty string."""
    days = BusinessDays.of(auction.tenant)
    return count(days.between(given, before), "business day") if given > days.add(before, -needed) else ""


def late_announcement(auction: Auction, calendar: Calendar, today: date) -> Iterator[InputWarning]:
    """Warns of announcing later than planned. Short notice in the calendar itself has its own warning."""
    due, needed = calendar.part1_due, auction.rules.targets_notice_days
    link = auction.tenant.url("edit-calendar", auction.pk)
    if today > due:
        yield InputWarning("notice-short", f"Part 1 was due on {day(due)}, so nobody can apply.", link=link)
    elif today > calendar.targets and (notice := _notice(auction, today, due, needed)):
        message = (
            f"Announcing on {day(today)} gives {notice} before Part 1 is due on {day(due)}; the rulebook "
            f"asks for {needed}."
        )
        yield InputWarning("notice-short", message, link=link)


def price_notice(auction: Auction, calendar: Calendar | None, bidding_on: date) -> Iterator[InputWarning]:
    if not (auction.is_real and auction.has_clock):
        return
    needed = auction.rules.prices_notice_days
    if auction.prices_announced_at is None:
        message = (
            "The starting prices have not been announced; the rulebook asks for "
            f"{count(needed, 'business day')} of notice."
        )
        if needed:
            yield InputWarning(
                "prices-unannounced", message, link=auction.tenant.url("starting-prices", auction.pk)
            )
        return
    given = auction.prices_announced_at.astimezone(auction.tenant.zone).date()
    is_as_planned = calendar and given <= calendar.prices and bidding_on >= auction.date
    if not is_as_planned and (notice := _notice(auction, given, bidding_on, needed)):
        yield InputWarning(
            "notice-short",
            f"Starting prices announced on {day(given)} give {notice} of notice before bidding on "
            f"{day(bidding_on)}; the rulebook asks for {needed}.",
            link=auction.tenant.url("edit-auction", auction.pk),
        )
