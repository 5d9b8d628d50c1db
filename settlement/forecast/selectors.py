"""The forecast and the assumptions that are in force."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

from auctions.models import LoadKey, Product
from formats.values.dates import month_start
from formats.values.text import rounded
from settlement.models import CostAssumptions, ForecastMonth
from tenants.models import Tenant


@dataclass(frozen=True, slots=True)
class Expected:
    """The forecast for a whole month."""

    on_peak: Decimal
    off_peak: Decimal
    # The month's own price for spot and uncovered load, if it has one.
    spot_price: Decimal | None = None
    is_from_history: bool = False

    @property
    def total(self) -> Decimal:
        return self.on_peak + self.off_peak

    def as_stored(self) -> "Expected":
        price = None if self.spot_price is None else rounded(self.spot_price)
        return Expected(rounded(self.on_peak, 3), rounded(self.off_peak, 3), price, self.is_from_history)


# By class and the first day of the month.
Forecast = dict[tuple[LoadKey, date], Expected]


def load_key(utility: str, customer_class: str) -> LoadKey:
    return utility.casefold(), customer_class.casefold()


def forecast_of(
    tenant: Tenant, first: date | None = None, last: date | None = None, *, as_of: datetime | None = None
) -> Forecast:
    """Every class's months from `first` through `last`, in one query. A month with no forecast is absent."""
    rows = ForecastMonth.of(tenant).filter(month__range=(month_start(first or date.min), last or date.max))
    if as_of:
        rows = rows.filter(entered_at__lte=as_of)
    latest = {
        (load_key(utility, customer_class), month): figures
        for utility, customer_class, month, *figures in rows.values_list(
            "utility",
            "customer_class",
            "month",
            "on_peak_mwh",
            "off_peak_mwh",
            "spot_price",
            "is_from_history",
        )
    }
    return {key: Expected(*figures) for key, figures in latest.items() if figures[0] is not None}  # type: ignore[arg-type]


def per_tranche(forecast: Forecast, product: Product, month: date) -> tuple[Fraction, Fraction] | None:
    """On-peak and off-peak MWh for the whole month, even if the product delivers in only part of it."""
    if expected := forecast.get((product.load_key, month)):
        share = product.tranche_share
        return Fraction(expected.on_peak) * share, Fraction(expected.off_peak) * share
    return None


def assumptions_of(tenant: Tenant) -> dict[LoadKey, CostAssumptions]:
    return {load_key(row.utility, row.customer_class): row for row in CostAssumptions.of(tenant)}


def stated_spot_price(expected: Expected | None, assumed: CostAssumptions | None) -> Decimal | None:
    if expected and expected.spot_price is not None:
        return expected.spot_price
    return assumed.spot_price if assumed else None
