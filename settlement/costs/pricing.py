"""What positions cost in a month, by the invoices' own arithmetic, on accepted load or else the forecast."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from zoneinfo import ZoneInfo

from auctions.models import LoadKey, Product
from formats.values.dates import month_start
from settlement.arithmetic import charges
from settlement.forecast.peak_hours import hours_by_day, hours_in
from settlement.forecast.selectors import assumptions_of, forecast_of, load_key, stated_spot_price
from settlement.invoicing.capacity import true_up
from settlement.invoicing.statement import CapacityBasis
from settlement.models import HourlyMonth
from settlement.priced_supply import Supply
from settlement.rates import formula_of, seasonal_factor
from tenants.models import Tenant

_ZERO = Decimal(0)


class LoadSource(StrEnum):
    ACTUAL = "Actual"
    FORECAST = "Forecast"
    # Every hour counts alike, which gives a price per MWh but no dollars.
    UNKNOWN = "No forecast"


class Lack(StrEnum):
    """Each completes the word "needs"."""

    SPOT_PRICE = "a price for spot and uncovered load"
    FORECAST = "a load forecast"
    OBLIGATIONS = "capacity obligations"


@dataclass(frozen=True, slots=True)
class Span:
    """A run of days in which no position starts or ends."""

    first_day: date
    days: int
    mwh: Decimal
    # Weighted by load.
    spot_price: Decimal | None


@dataclass(slots=True)
class Dollars:
    mwh: Fraction = Fraction()
    fixed: Decimal = _ZERO
    spot: Decimal = _ZERO
    capacity: Decimal = _ZERO
    lacks: set[Lack] = field(default_factory=set)

    @property
    def total(self) -> Decimal:
        return self.fixed + self.spot + self.capacity


class Pricing:
    """Reads all that the months need in a fixed number of queries."""

    def __init__(self, tenant: Tenant, months: Collection[date]) -> None:
        self.tenant = tenant
        first, last = min(months, default=date.max), max(months, default=date.min)
        self.forecast, self.assumptions = forecast_of(tenant, first, last), assumptions_of(tenant)
        accepted = HourlyMonth.accepted(tenant).filter(month__in=months)
        self.hours = {
            (load_key(each.source.utility, each.source.customer_class), each.month): each
            for each in accepted.select_related("source").defer("source__findings", "source__choices")
        }
        self.final_prices = true_up.final_prices(tenant)
        self.obligations = true_up.obligations(tenant)

    @cached_property
    def latest_obligations(self) -> dict[LoadKey, Decimal]:
        return {key: Decimal(row.figures[-1]) for (key, _), row in sorted(self.obligations.items())}


class PricedMonth:
    """One class's month. With `through`, later days are left out."""

    def __init__(
        self,
        pricing: Pricing,
        key: LoadKey,
        month: date,
        positions: Iterable[Supply],
        through: date = date.max,
    ) -> None:
        self._pricing, self._key, self.month = pricing, key, month
        self._load, self._prices = (pricing.hours.get((each, month)) for each in (key, (key[0], "")))
        self._expected = pricing.forecast.get((key, month))
        known = LoadSource.FORECAST if self._expected else LoadSource.UNKNOWN
        self.source = LoadSource.ACTUAL if self._load else known
        last = min(month_start(month, 1) - timedelta(days=1), through)
        self.positions = [p for p in positions if p.first_day <= last and p.last_day >= month]
        cuts = {0, last.day}
        cuts |= {p.first_day.day - 1 for p in self.positions if p.first_day > month}
        cuts |= {p.last_day.day for p in self.positions if p.last_day < last}
        self.spans = [self._span(start, end) for start, end in pairwise(sorted(cuts))]

    def _span(self, start: int, end: int) -> Span:
        zone = ZoneInfo(self._load.zone_name) if self._load else self._pricing.tenant.zone
        days = hours_by_day(self.month, zone)
        price = stated_spot_price(self._expected, self._pricing.assumptions.get(self._key))
        on_peak, off_peak = map(sum, zip(*days[start:end], strict=True))
        if self._load:
            starts = [0, *accumulate(map(sum, days))]
            hours = slice(starts[start], starts[end])
            mwh = sum(loads := self._load.values[hours], _ZERO)
            if self._prices and self._prices.zone_name == self._load.zone_name:
                cost = sum(map(Decimal.__mul__, loads, self._prices.values[hours]), _ZERO)
                price = cost / mwh if mwh else _ZERO
        elif self._expected:
            whole = hours_in(self.month, zone)
            mwh = self._expected.on_peak * on_peak / whole.on_peak
            mwh += self._expected.off_peak * off_peak / whole.off_peak
        else:
            mwh = Decimal(on_peak + off_peak)
        return Span(self.month + timedelta(days=start), end - start, mwh, price)

    def uncovered_share(self, span: Span) -> Fraction:
        """Negative if the class is over-bought."""
        held: defaultdict[int, int] = defaultdict(int)
        for position in self.positions:
            held[position.product.class_tranches] += position.tranches * position.serves_on(span.first_day)
        return 1 - sum((Fraction(tranches, whole) for whole, tranches in held.items()), Fraction())

    def dollars(self, positions: Iterable[Supply]) -> Dollars:
        """`positions` are among this month's."""
        found = Dollars()
        by_product: defaultdict[Product, list[Supply]] = defaultdict(list)
        for position in positions:
            by_product[position.product].append(position)
        for product, held in by_product.items():
            for price in {position.price for position in held if position.price is not None}:
                self._add_energy(found, product, price, self._tranches([p for p in held if p.price == price]))
            if product.capacity_proxies:
                self._add_true_up(found, product, self._tranches(held))
        return found

    def _tranches(self, positions: list[Supply]) -> list[int]:
        return [sum(p.tranches for p in positions if p.serves_on(span.first_day)) for span in self.spans]

    def _add_energy(self, found: Dollars, product: Product, price: Decimal, tranches: Sequence[int]) -> None:
        formula, loads = formula_of(product), [span.mwh for span in self.spans]
        if formula.spot_percent and self.spans[0].spot_price is None:
            found.lacks.add(Lack.SPOT_PRICE)
        found.mwh += Fraction(sum(map(Decimal.__mul__, loads, tranches), _ZERO)) / product.class_tranches
        for charge in charges(
            loads,
            [span.spot_price or _ZERO for span in self.spans],
            tranches,
            product.class_tranches,
            price=price,
            factor=seasonal_factor(product, self.month.month),
            formula=formula,
        ):
            if charge.component == "fixed":
                found.fixed += charge.amount
            else:
                found.spot += charge.amount

    def _add_true_up(self, found: Dollars, product: Product, tranches: Sequence[int]) -> None:
        proxy = true_up.proxy_of(product, self.month)
        final = self._pricing.final_prices.get(true_up.price_key(product, self.month))
        if proxy is None or final is None or final.price in (None, proxy):
            return
        by_day = [held for span, held in zip(self.spans, tranches, strict=True) for _ in range(span.days)]
        obligations = self._obligations(product, len(by_day))
        if self.source is LoadSource.UNKNOWN:
            found.lacks.add(Lack.FORECAST)
        elif obligations is None:
            found.lacks.add(Lack.OBLIGATIONS)
        else:
            basis = CapacityBasis(
                product=product.code,
                proxy=proxy,
                final=final.price,
                class_tranches=product.class_tranches,
                tranches=by_day,
                obligations=obligations,
            )
            found.capacity += true_up.amount_of(basis)

    def _obligations(self, product: Product, days: int) -> list[Decimal] | None:
        """Until the month has its own: the class's latest, or else its size as announced."""
        if own := self._pricing.obligations.get((self._key, self.month)):
            return own.values[:days]
        announced = product.tranche_mw and product.tranche_mw * product.class_tranches
        mw = self._pricing.latest_obligations.get(self._key, announced)
        return None if mw is None else [mw] * days
