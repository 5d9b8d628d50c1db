"""An auction's calendar, for its overview and the Information Website."""

from datetime import date

from django import template
from django.utils import timezone

from auctions.calendar.entries import CalendarEntry, entries_of
from auctions.models import Calendar
from auctions.products.announced_figures import on_offer
from formats.values.text import day, hour

register = template.Library()
register.filter("entries", entries_of)
register.filter("figures_to_announce", on_offer)
register.filter("hour", hour)


@register.simple_tag
def next_day(calendar: Calendar, entries: list[CalendarEntry]) -> date | None:
    today = timezone.localdate(timezone=calendar.auction.tenant.zone)
    return next((entry.on for entry in entries if entry.on >= today), None)


@register.filter
def due(calendar: Calendar, part: int) -> str:
    closes = calendar.closes(part)
    return f"{day(closes)}, at {hour(closes.time())}"
