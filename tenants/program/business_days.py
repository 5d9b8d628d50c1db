"""A tenant's business days: weekdays that are not its holidays."""

from collections.abc import Container
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache

from tenants.models import Tenant


@cache
def _holidays_in(calendar: str, year: int) -> frozenset[date]:
    """A copy, since the library's own object fills in each year on first use and is not safe to share."""
    import holidays

    country, _, state = calendar.partition("-")
    return frozenset(holidays.country_holidays(country, subdiv=state or None, years=year))


@dataclass(frozen=True, slots=True)
class _Holidays:
    calendar: str

    def __contains__(self, day: object) -> bool:
        return isinstance(day, date) and date.fromordinal(day.toordinal()) in _holidays_in(
            self.calendar, day.year
        )


def public_holidays(calendar: str) -> Container[date]:
    """`calendar` is a country's code, or one with a state's, such as US or US-OH."""
    return _Holidays(calendar)


@dataclass(frozen=True, slots=True)
class BusinessDays:
    calendar: str = "US"
    closed: frozenset[date] = frozenset()

    @classmethod
    def of(cls, tenant: Tenant) -> "BusinessDays":
        return cls(tenant.holiday_calendar, frozenset(map(date.fromisoformat, tenant.extra_holidays.split())))

    def includes(self, day: date) -> bool:
        return day.weekday() < 5 and day not in self.closed and day not in public_holidays(self.calendar)

    def add(self, day: date, count: int) -> date:
        """`count` business days later, or earlier if it is negative."""
        step = timedelta(days=1 if count > 0 else -1)
        for _ in range(abs(count)):
            day += step
            while not self.includes(day):
                day += step
        return day

    def between(self, earlier: date, later: date) -> int:
        days = (earlier + timedelta(days=offset) for offset in range((later - earlier).days))
        return sum(map(self.includes, days))
