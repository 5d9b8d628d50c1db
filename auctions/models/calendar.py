"""The dates before an auction."""

from datetime import date, datetime, time

from django.db import models
from django.utils import timezone

from auctions.models.auction import Auction
from tenants.scoping import Scoped, TenantData

GUARANTIES, DEFICIENCIES = "alternate_guaranties", "deficiency_answers"
# Deadlines whose day follows from the rules, so that only their hour is set.
RULED_DEADLINES = {GUARANTIES: "Alternate guaranties due", DEFICIENCIES: "Answers to deficiency notices due"}
_CLOCK_DATES = ("ranges", "prices")
_USUAL_HOURS = {"part1_due": time(12), "part2_due": time(12), DEFICIENCIES: time(18)}


class Calendar(Scoped):
    """Only an auction that qualifies its own bidders has one."""

    tenant_path = "auction__tenant"

    auction = models.OneToOneField(Auction, models.PROTECT, related_name="calendar")
    targets = models.DateField("Targets and tranche sizes announced")
    part1_opens = models.DateField("Part 1 opens")
    part1_due = models.DateField("Part 1 due")
    part1_decisions = models.DateField("Part 1 decisions")
    # This and `factors` are empty unless those figures follow the auction's announcement.
    ranges = models.DateField("Starting-price ranges announced", null=True)
    part2_opens = models.DateField("Part 2 opens")
    mw_update = models.DateField("MW update")
    factors = models.DateField("Seasonal factors announced", null=True)
    part2_due = models.DateField("Part 2 due")
    part2_decisions = models.DateField("Part 2 decisions")
    prices = models.DateField("Starting prices announced")
    # As HH:MM in the tenant's zone, by the name of the date.
    hours = models.JSONField(default=dict)
    accepted_warnings = models.JSONField(default=list)
    reason = models.TextField(blank=True)

    @classmethod
    def titles(cls, auction: Auction | None = None) -> dict[str, str]:
        """With `auction`, only the dates that its format has."""
        unused = _CLOCK_DATES if auction and not auction.has_clock else ()
        dates = (f for f in cls._meta.fields if isinstance(f, models.DateField) and f.name not in unused)
        return {field.name: str(field.verbose_name) for field in dates}

    def events(self) -> list[tuple[str, date]]:
        dated = [(title, getattr(self, name)) for name, title in self.titles(self.auction).items()]
        dated.append(("Auction", self.auction.date))
        return sorted((event for event in dated if event[1]), key=lambda event: event[1])

    @property
    def next_date(self) -> date | None:
        today = timezone.localdate(timezone=self.auction.tenant.zone)
        return next((on for _, on in self.events() if on >= today), None)

    def hour(self, name: str) -> time | None:
        """None for a date that lasts the whole day."""
        if given := self.hours.get(name):
            return time.fromisoformat(given)
        return _USUAL_HOURS.get(name)

    def when(self, name: str) -> date | datetime:
        """A moment, if the date has an hour."""
        on: date = getattr(self, name)
        return on if self.hour(name) is None else self._moment(name)

    def opens(self, part: int) -> datetime:
        return self._moment(f"part{part}_opens")

    def closes(self, part: int) -> datetime:
        return self._moment(f"part{part}_due")

    def _moment(self, name: str) -> datetime:
        return datetime.combine(getattr(self, name), self.hour(name) or time(), self.auction.tenant.zone)


class CalendarEvent(TenantData):
    """Something that the manager adds to a calendar, such as an information session. It is not binding."""

    tenant_path = "calendar__auction__tenant"

    calendar = models.ForeignKey(Calendar, models.CASCADE, related_name="added")
    title = models.CharField(max_length=120)
    on = models.DateField()
    hour = models.TimeField(null=True)
    details = models.TextField(blank=True)

    class Meta:
        ordering = ["on", "title"]

    def __str__(self) -> str:
        return self.title

    @property
    def when(self) -> date | datetime:
        zone = self.calendar.auction.tenant.zone
        return self.on if self.hour is None else datetime.combine(self.on, self.hour, zone)
