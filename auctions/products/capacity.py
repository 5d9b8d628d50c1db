"""Capacity is priced by delivery year, in $/MW-day."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Self

from formats.values.text import money

_FIRST_MONTH = 6
# A price outside this range probably has a misplaced decimal point or the wrong unit.
LIKELY_PRICES = Decimal(15), Decimal(1000)


@dataclass(frozen=True, order=True, slots=True)
class DeliveryYear:
    """June to May."""

    starts: int

    @classmethod
    def of(cls, day: date) -> Self:
        return cls(day.year - (day.month < _FIRST_MONTH))

    @classmethod
    def between(cls, first_day: date, last_day: date) -> Iterator[Self]:
        return map(cls, range(cls.of(first_day).starts, cls.of(last_day).starts + 1))

    def __str__(self) -> str:
        return f"{self.starts}/{(self.starts + 1) % 100:02}"


def why_unlikely(price: Decimal) -> str:
    low, high = LIKELY_PRICES
    if low <= price <= high:
        return ""
    return f"A price in $/MW-day is seldom outside {money(low, 0)} to {money(high, 0)}."
