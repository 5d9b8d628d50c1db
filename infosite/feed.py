"""The calendar of announced auctions, and its iCalendar feed."""

from datetime import UTC, datetime, timedelta

from django.db.models import QuerySet
from django.utils import timezone

from auctions.calendar.entries import entries_of
from auctions.models import Auction, Calendar
from tenants.models import Tenant


def public_calendars(tenant: Tenant) -> QuerySet[Calendar]:
    announced = (
        Calendar.of(tenant).filter(auction__announced_at__isnull=False).select_related("auction__tenant")
    )
    return announced.order_by("-auction__date")


def icalendar_of(tenant: Tenant) -> bytes:
    import icalendar

    feed = icalendar.Calendar()
    for name, value in (
        ("prodid", "-//Tickdown//Auction calendar//EN"),
        ("version", "2.0"),
        ("x-wr-calname", tenant.name),
    ):
        feed.add(name, value)
    for calendar in public_calendars(tenant).prefetch_related("added"):
        auction = calendar.auction
        for entry in entries_of(calendar):
            event = icalendar.Event()
            # The same id each time, so that a moved date moves in subscribers' calendars.
            key = entry.event.pk if entry.event else "-".join(entry.title.lower().split())
            event.add("uid", f"{auction.pk}-{key}@tickdown")
            event.add("summary", f"{auction.name}: {entry.title}")
            event.add("dtstamp", timezone.now())
            if isinstance(entry.when, datetime):
                event.add("dtstart", entry.when.astimezone(UTC))
            else:
                event.add("dtstart", entry.on)
                event.add("dtend", entry.on + timedelta(days=1))
            if entry.event and entry.event.details:
                event.add("description", entry.event.details)
            if auction.status == Auction.Status.CANCELLED:
                event.add("status", "CANCELLED")
            feed.add_component(event)
    if not feed.subcomponents:
        # RFC 5545 asks for at least one component, and a time zone shows as nothing in a calendar.
        feed.add_component(icalendar.Timezone.from_tzid("UTC"))
    return bytes(feed.to_ical())
