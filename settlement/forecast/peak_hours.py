"""On-peak hours: hours ending 8 to 23, prevailing Eastern time, on weekdays other than NERC holidays."""

from calendar import MONDAY, SATURDAY, SUNDAY, THURSDAY
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from formats.hours.terms import hours_of

EASTERN = ZoneInfo("America/New_York")


class HourCount(NamedTuple):
    on_peak: int
    off_peak: int


def _first(weekday: int, on_or_after: date) -> date:
    return on_or_after + timedelta(days=(weekday - on_or_after.weekday()) % 7)


@lru_cache(maxsize=128)
def _nerc_holidays(year: int) -> frozenset[date]:
    """A holiday on a Sunday moves to Monday. One on a Saturday does not move."""
    fixed = date(year, 1, 1), date(year, 7, 4), date(year, 12, 25)
    memorial_day, labor_day = _first(MONDAY, date(year, 5, 25)), _first(MONDAY, date(year, 9, 1))
    thanksgiving = _first(THURSDAY, date(year, 11, 22))
    observed = (day + timedelta(days=day.weekday() == SUNDAY) for day in fixed)
    return frozenset({*observed, memorial_day, labor_day, thanksgiving})


def is_on_peak(hour_beginning: datetime) -> bool:
    local = hour_beginning.astimezone(EASTERN)
    is_working_day = local.weekday() < SATURDAY and local.date() not in _nerc_holidays(local.year)
    return is_working_day and 8 <= local.hour + 1 <= 23


@lru_cache(maxsize=512)
def hours_by_day(month: date, zone: ZoneInfo) -> tuple[HourCount, ...]:
    """The month and its days are those of `zone`."""
    days: dict[int, list[bool]] = {}
    for hour in hours_of(month, zone):
        days.setdefault(hour.astimezone(zone).day, []).append(is_on_peak(hour))
    return tuple(HourCount(sum(hours), len(hours) - sum(hours)) for hours in days.values())


def hours_in(month: date, zone: ZoneInfo = EASTERN) -> HourCount:
    return HourCount(*map(sum, zip(*hours_by_day(month, zone), strict=True)))
