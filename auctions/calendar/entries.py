"""A calendar's own dates and its added events, as one list."""

from dataclasses import dataclass
from datetime import date, datetime, time

from auctions.calendar.guaranty_deadline import alternates_due
from auctions.models import Calendar, CalendarEvent
from auctions.models.calendar import GUARANTIES, RULED_DEADLINES
from tenants.now import now


@dataclass(frozen=True, slots=True)
class CalendarEntry:
    title: str
    when: date | datetime
    # None for the calendar's own dates.
    event: CalendarEvent | None = None
    is_auction: bool = False

    @property
    def on(self) -> date:
        return self.when.date() if isinstance(self.when, datetime) else self.when

    @property
    def hour(self) -> time | None:
        return self.when.time() if isinstance(self.when, datetime) else None


def entries_of(calendar: Calendar) -> list[CalendarEntry]:
    """Sorted by day. Within a day, the calendar's own dates keep their order, and added events follow."""
    titles = Calendar.titles(calendar.auction).items()
    entries = [CalendarEntry(title, calendar.when(name)) for name, title in titles if getattr(calendar, name)]
    # An auction announced after this deadline accepts alternate guaranties until Part 1 is due.
    if (due := alternates_due(calendar)) and (calendar.auction.announced_at or now()) < due:
        entries.append(
            CalendarEntry(RULED_DEADLINES[GUARANTIES], due if calendar.hour(GUARANTIES) else due.date())
        )
    entries.append(CalendarEntry("Auction", calendar.auction.date, is_auction=True))
    added = sorted(calendar.added.all(), key=lambda event: event.hour or time())
    entries += [CalendarEntry(event.title, event.when, event) for event in added]
    return sorted(entries, key=lambda entry: entry.on)
