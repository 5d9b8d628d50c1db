"""Prices quoted for periods, and the price that they give each month."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import Any, Self

from formats.values.dates import month_start
from formats.values.text import listed

SIDES = {"on_peak": "on-peak", "off_peak": "off-peak"}
# By month, then by a key of `SIDES`. A price that is not quoted is absent.
MonthlyPrices = dict[date, dict[str, Decimal]]


@dataclass(frozen=True, slots=True)
class Quote:
    # The first days of its first and last months.
    first: date
    last: date
    on_peak: Decimal | None
    off_peak: Decimal | None

    @classmethod
    def from_stored(cls, stored: list[Any]) -> Self:
        first, last, *prices = stored
        on_peak, off_peak = (price and Decimal(price) for price in prices)
        return cls(date.fromisoformat(first), date.fromisoformat(last), on_peak, off_peak)

    def stored(self) -> list[str | None]:
        prices = (None if each is None else price_text(each) for each in (self.on_peak, self.off_peak))
        return [self.first.isoformat(), self.last.isoformat(), *prices]

    @property
    def months(self) -> list[date]:
        return list(months_from(self.first, self.last))

    @property
    def period(self) -> str:
        return f"{self.first:%b %Y}" + (f" – {self.last:%b %Y}" if self.last != self.first else "")

    @property
    def prices(self) -> dict[str, Decimal]:
        return {side: price for side in SIDES if (price := getattr(self, side)) is not None}

    @property
    def shown(self) -> list[str]:
        return [f"${text}" if text else "–" for text in self.stored()[2:]]


def quotes_in(stored: Iterable[list[Any]]) -> list[Quote]:
    return [Quote.from_stored(each) for each in stored]


def price_text(price: Decimal) -> str:
    """At least two decimal places, and no zeros after those."""
    whole, _, fraction = f"{price:f}".partition(".")
    return f"{whole}.{fraction.rstrip('0'):0<2}"


def months_from(first: date, last: date) -> Iterator[date]:
    month = month_start(first)
    while month <= last:
        yield month
        month = month_start(month, 1)


def monthly_prices(quotes: Iterable[Quote]) -> MonthlyPrices:
    """The shortest quoted period wins, for on-peak and off-peak prices separately."""
    found: MonthlyPrices = {}
    for quote in sorted(quotes, key=lambda each: each.first - each.last):
        for month in quote.months:
            found.setdefault(month, {}).update(quote.prices)
    return found


def months_in_words(months: Iterable[date]) -> str:
    """Such as "Jun 2027 – Aug 2027 and Jan 2028"."""
    numbered = enumerate(sorted(set(months)))
    runs = ([m for _, m in run] for _, run in groupby(numbered, lambda pair: month_start(pair[1], -pair[0])))
    return listed(Quote(run[0], run[-1], None, None).period for run in runs)
