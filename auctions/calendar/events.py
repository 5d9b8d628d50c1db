"""Adding, changing and removing events. Once the auction is announced, each is made public."""

from collections.abc import Iterator
from datetime import date, time

from auctions.amending import amendments
from auctions.calendar.date_warnings import odd_hour
from auctions.calendar.scheduling import calendar_of
from auctions.changes import AuctionChange, preparing
from auctions.models import Auction, CalendarEvent
from auctions.publicity import publicise
from formats.values.dates import months_later
from formats.values.text import day, day_or_moment
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.safeguards.approvals import approvable
from tenants.safeguards.corrections import show_first
from tenants.safeguards.intents import Intent
from tenants.safeguards.warnings import InputWarning, warn

MAX_EVENTS = 40


@approvable
def save_event(
    actor: Actor,
    auction: Auction,
    *,
    title: str,
    on: date,
    hour: time | None = None,
    details: str = "",
    event: CalendarEvent | None = None,
    reason: str = "",
) -> CalendarEvent:
    """A new event is news; a change to one is a correction."""
    with preparing(actor, auction) as change:
        calendar = calendar_of(auction)
        if calendar is None:
            raise Refused("Save the auction's calendar before you add an event.")
        saved = calendar.added.filter(pk=event.pk).first() if event else CalendarEvent(calendar=calendar)
        if saved is None:
            raise Refused("This event has been removed from the calendar.")
        others = calendar.added.exclude(pk=saved.pk)
        if others.filter(title__iexact=title, on=on, hour=hour).exists():
            raise Refused("The calendar already has this event at that time.", field="title")
        if others.count() >= MAX_EVENTS:
            raise Refused(f"A calendar can have at most {MAX_EVENTS} added events.")
        is_moved = event is None or (saved.on, saved.hour) != (on, hour)
        saved.title, saved.on, saved.hour, saved.details = title, on, hour, details
        warn(change, _warnings(change, saved) if is_moved else ())
        when = day_or_moment(saved.when, actor.tenant.zone)
        if event:
            with amendments(change, reason):
                saved.save()
        else:
            _add(change, saved, when)
        change.log("calendar.saved", event=title, when=when, details=details)
    return saved


@approvable
def remove_event(actor: Actor, event: CalendarEvent, *, reason: str = "") -> None:
    with preparing(actor, event.calendar.auction) as change, amendments(change, reason):
        if event.calendar.added.filter(pk=event.pk).delete()[0]:
            change.log("calendar.saved", removed_event=event.title)


def _add(change: AuctionChange, event: CalendarEvent, when: str) -> None:
    if change.auction.announced_at:
        facts = [("Event", event.title), ("When", when), ("Details", event.details or "none")]
        told = ["Every supplier, the Information Website and its subscribers."]
        show_first(Intent(f"{change.auction.name}: add an event", told=told, facts=facts))
    event.save()
    publicise(change, "event added to the calendar", f"{event.title}: {when}.\n\n{event.details}".strip())


def _warnings(change: AuctionChange, event: CalendarEvent) -> Iterator[InputWarning]:
    held_on = change.auction.date
    if event.on < change.today:
        yield InputWarning("date-passed", f"{event}: {day(event.on)} has passed.", "on")
    elif not months_later(held_on, -9) <= event.on <= months_later(held_on, 9):
        yield InputWarning(
            "date-far", f"{event}: {day(event.on)} is over nine months from the auction.", "on"
        )
    yield from odd_hour(event.title, event.hour, "hour")
