"""The calendar of announced auctions, and its iCalendar feed."""

from datetime import UTC, timedelta

from django.db.models import QuerySet
from django.utils import timezone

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
    for calendar in public_calendars(tenant):
        auction = calendar.auction
        at_noon = {Calendar.titles()[f"part{part}_due"]: calendar.closes(part) for part in (1, 2)}
        for title, on in calendar.events():
            event = icalendar.Event()
            # The same id each time, so that a moved date moves in subscribers' calendars.
            event.add("uid", f"{auction.pk}-{'-'.join(title.lower().split())}@tickdown")
            event.add("summary", f"{auction.name}: {title}")
            event.add("dtstamp", timezone.now())
            if title in at_noon:
                event.add("dtstart", at_noon[title].astimezone(UTC))
            else:
                event.add("dtstart", on)
                event.add("dtend", on + timedelta(days=1))
            if auction.status == Auction.Status.CANCELLED:
                event.add("status", "CANCELLED")
            feed.add_component(event)
    return bytes(feed.to_ical())
