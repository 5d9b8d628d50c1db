"""The initial and current price of each month, from the curves that are on file."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from uuid import UUID

from credit.models import Curve
from credit.valuation.quotes import MonthlyPrices, monthly_prices, quotes_in
from formats.values.text import rounded
from tenants.models import Tenant

# With no curve for the day of the close, the latest one this close before it stands in.
INITIAL_CURVE_WINDOW = timedelta(days=4)


@dataclass(frozen=True, slots=True)
class Price:
    amount: Decimal
    # The date of its curve. None for an initial price that stands in for a current one.
    quoted_on: date | None
    # An off-peak price that was derived from the on-peak quote.
    by_ratio: bool = False


class Market:
    """The curves dated up to one day, read in one query."""

    def __init__(self, tenant: Tenant, on: date, since: date) -> None:
        self._curves: dict[str, list[Curve]] = {}
        self._prices: dict[UUID, MonthlyPrices] = {}
        for curve in Curve.of(tenant).filter(date__range=(since - INITIAL_CURVE_WINDOW, on)):
            self._curves.setdefault(curve.location.casefold(), []).append(curve)

    def _newest_first(self, location: str) -> Iterator[Curve]:
        return iter(self._curves.get(location.casefold(), ()))

    def prices_of(self, curve: Curve) -> MonthlyPrices:
        if curve.pk not in self._prices:
            self._prices[curve.pk] = monthly_prices(quotes_in(curve.quotes))
        return self._prices[curve.pk]

    def latest(self, location: str) -> Curve | None:
        return next(self._newest_first(location), None)

    def initial_curve(self, location: str, closed_on: date) -> Curve | None:
        earliest = closed_on - INITIAL_CURVE_WINDOW
        return next(
            (each for each in self._newest_first(location) if earliest <= each.date <= closed_on), None
        )

    def current(
        self, location: str, month: date, initial: dict[str, Decimal], since: date
    ) -> dict[str, Price]:
        """Each side's last quote. A curve from before `since` is older than the initial prices."""
        found: dict[str, Price] = {}
        for curve in self._newest_first(location):
            if curve.date < since or len(found) == len(initial):
                break
            quoted = self.prices_of(curve).get(month, {})
            for side, price in quoted.items():
                found.setdefault(side, Price(price, curve.date))
            if "on_peak" in quoted and "off_peak" not in found:
                ratio = Fraction(initial["off_peak"]) / Fraction(initial["on_peak"])
                found["off_peak"] = Price(rounded(Fraction(quoted["on_peak"]) * ratio, 4), curve.date, True)
        return {side: found.get(side) or Price(price, None) for side, price in initial.items()}
