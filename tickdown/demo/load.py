"""Made-up load: its history in the data room, its forecast, and what is assumed about its cost."""

import math
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from random import Random

from formats.hours.terms import hours_of
from formats.values.dates import month_start
from infosite.data_room.drafts import data_set_for
from infosite.data_room.figures import month_key
from infosite.data_room.models import HOURLY_SERIES, Figures, Revision
from infosite.data_room.publishing import publish_revisions
from settlement.costs.assumptions import set_assumptions
from settlement.forecast.entering import classes_of, set_forecast
from settlement.forecast.peak_hours import is_on_peak
from settlement.forecast.selectors import Expected
from tenants.changes import changing_tenant
from tickdown.demo import cast, market
from tickdown.demo.scenarios import FULL_SIZE, SCENARIOS, product_values

# The hour of the daily peak, the size of the daily swing, the fall on weekends, and the seasonal swing.
_SHAPES = {
    "Residential": (18, 0.3, -0.03, 0.16),
    "Commercial": (13, 0.24, 0.18, 0.08),
    "Industrial": (11, 0.07, 0.12, 0.02),
}
_HISTORY_MONTHS = 36


@cache
def _local_hours(month: date) -> list[datetime]:
    zone = cast.actor("manager").tenant.zone
    return [at.astimezone(zone) for at in hours_of(month, zone)]


@cache
def hourly_shares(customer_class: str, month: date) -> list[float]:
    """Each hour's share of the class's peak: a daily wave, weekends, seasons and some weather."""
    peak_hour, swing, weekend, seasons = _SHAPES.get(customer_class, _SHAPES["Commercial"])
    wave = [1 + swing * math.cos((hour - peak_hour) * math.pi / 12) for hour in range(24)]
    level, luck = 0.55 * (1 + seasons * math.cos((month.month - 1) * math.pi / 3)), Random(str(month))
    weather = [level * luck.uniform(0.9, 1.1) for _ in range(32)]
    return [(wave[at.hour] - weekend * (at.weekday() > 4)) * weather[at.day] for at in _local_hours(month)]


@cache
def _peak_and_off_peak_shares(customer_class: str, month: date) -> tuple[float, float]:
    shares = hourly_shares(customer_class, month)
    on_peak = sum(share for at, share in zip(_local_hours(month), shares, strict=True) if is_on_peak(at))
    return on_peak, sum(shares) - on_peak


def _peaks(june: date, *, small: bool) -> dict[tuple[str, str], float]:
    """MW by utility and class."""
    return {
        (each["utility"], each["customer_class"]): each["class_tranches"] * float(each["tranche_mw"])
        for scenario in (SCENARIOS if small else [FULL_SIZE])
        for each in product_values(scenario, june)
    }


def adopt_forecast(today: date) -> None:
    """From the start of this delivery year, or of invoicing, to the end of the auctions that exist."""
    actor, june = cast.actor("utility"), market.next_june(today)
    first = min(market.this_june(today), month_start(today, market.THIS_YEAR))
    months = [month for n in range(-24, 36) if (month := month_start(june, n)) >= first]
    entries = {
        (utility, name, month): Expected(Decimal(round(peak * on)), Decimal(round(peak * off)))
        for (utility, name), peak in _peaks(june, small=True).items()
        for month in months
        for on, off in [_peak_and_off_peak_shares(name, month)]
    }
    set_forecast(actor, entries, source="Load forecast.xlsx")
    for customer_class in classes_of(actor.tenant).values():
        set_assumptions(
            actor,
            customer_class,
            spot_price=Decimal(58),
            losses_percent=Decimal(6),
            tax_percent=Decimal("5.9"),
            adders=[("Transmission", Decimal("12.00"))],
        )


def publish_data(last_month: date) -> None:
    """Three years of monthly statistics for each large class, and of hourly load for the residential ones."""
    actor = cast.actor("utility")
    months = [month_start(last_month, n + 1 - _HISTORY_MONTHS) for n in range(_HISTORY_MONTHS)]
    with changing_tenant(actor) as change:
        revisions = [
            Revision(
                data_set=data_set_for(actor.tenant, utility, name, kind), figures=make(name, peak, months)
            )
            for (utility, name), peak in _peaks(last_month, small=False).items()
            for kind, make in (("hourly", _hourly), ("monthly", _monthly))
            if kind == "monthly" or name == "Residential"
        ]
        publish_revisions(change, revisions, audience="public", reason="")


def _shopping_ratio(months_in: int) -> float:
    """Shopping load for each MW of default service."""
    return 0.30 + 0.004 * months_in


def _figure(mw: float) -> str:
    """With no trailing zeros, as an upload would be stored."""
    return f"{mw:.3f}".rstrip("0").rstrip(".")


def _hourly(name: str, peak: float, months: list[date]) -> Figures:
    figures: Figures = {series: {} for series in HOURLY_SERIES}
    for n, month in enumerate(months):
        for series, scale in zip(HOURLY_SERIES, (1, _shopping_ratio(n), 1 + _shopping_ratio(n)), strict=True):
            mw = peak * scale
            figures[series][month_key(month)] = [_figure(mw * share) for share in hourly_shares(name, month)]
    return figures


def _monthly(name: str, peak: float, months: list[date]) -> Figures:
    figures: Figures = {}
    customers = peak * {"Residential": 380, "Commercial": 60, "Industrial": 2}[name]
    for n, month in enumerate(months):
        switched = _shopping_ratio(n) / (1 + _shopping_ratio(n))
        row = {
            "Default service customers": f"{customers * (1 - switched):.0f}",
            "Shopping customers": f"{customers * switched:.0f}",
            "Switching rate (%)": f"{100 * switched:.1f}",
            "Default service peak (MW)": f"{peak * max(hourly_shares(name, month)):.1f}",
        }
        for series, value in row.items():
            figures.setdefault(series, {})[month_key(month)] = [value]
    return figures
