"""The delivery years that a page shows. It loads no others, so it does not slow down as a program ages."""

from dataclasses import dataclass
from datetime import date

from auctions.products.capacity import DeliveryYear
from formats.values.dates import month_start

_YEARS = 3


@dataclass(frozen=True, slots=True)
class Window:
    starts: int
    # The starting years of the neighboring windows, where there is any delivery to show.
    earlier: int | None = None
    later: int | None = None

    @property
    def years(self) -> list[DeliveryYear]:
        return [DeliveryYear(self.starts + n) for n in range(_YEARS)]

    @property
    def first_day(self) -> date:
        return date(self.starts, 6, 1)

    @property
    def last_day(self) -> date:
        return date(self.starts + _YEARS, 5, 31)

    @property
    def days(self) -> tuple[date, date]:
        return self.first_day, self.last_day

    @property
    def months(self) -> list[date]:
        return [month_start(self.first_day, n) for n in range(12 * _YEARS)]


def window_for(asked: str, today: date, first_day: date, last_day: date) -> Window:
    """It starts in the year asked for, or else the present one, kept within the days that have delivery."""
    first, last = DeliveryYear.of(first_day).starts, DeliveryYear.of(last_day).starts
    is_a_year = len(asked) == 4 and asked.isascii() and asked.isdigit()
    starts = min(max(int(asked) if is_a_year else DeliveryYear.of(today).starts, first), last)
    return Window(
        starts, starts - 1 if starts > first else None, starts + 1 if starts + _YEARS <= last else None
    )


def around(month: date) -> tuple[date, date]:
    """The first and last day of all the windows that include this month."""
    year = DeliveryYear.of(month).starts
    return Window(year - _YEARS + 1).first_day, Window(year).last_day
