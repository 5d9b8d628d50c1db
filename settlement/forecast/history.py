"""A forecast proposed from each class's hourly history."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from zoneinfo import ZoneInfo

from django.db.models import Max

from auctions.models import Auction, CustomerClass, Product
from formats.hours.terms import hours_of
from formats.values.dates import month_start
from formats.values.text import rounded
from settlement.forecast.entering import classes_of
from settlement.forecast.peak_hours import hours_in, is_on_peak
from settlement.forecast.selectors import Expected, forecast_of, load_key
from settlement.load_history import published_history
from settlement.models import HourlyMonth
from tenants.models import Tenant

_LEAST_MONTHS = 36


@dataclass(slots=True)
class Proposed:
    entries: dict[tuple[str, str, date], Expected] = field(default_factory=dict)
    # The calendar months that a class needs and has no history for, as numbers.
    without_history: defaultdict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    kept: int = 0


def months_to_forecast(tenant: Tenant, today: date) -> list[date]:
    """From last month, which may still lack its load, to the end of all delivery or three years ahead."""
    products = Product.of(tenant).filter(auction__kind=Auction.Kind.REAL)
    last_day = products.exclude(auction__status=Auction.Status.CANCELLED).aggregate(last=Max("last_day"))[
        "last"
    ]
    last = min(max(last_day or today, month_start(today, _LEAST_MONTHS)), month_start(today, 120))
    return [month for n in range(-1, 121) if (month := month_start(today, n)) <= last]


def propose_forecast(
    tenant: Tenant,
    months: list[date],
    *,
    years: int = 1,
    change_percent: Decimal = Decimal(0),
    replace_sheets: bool = False,
) -> Proposed:
    """Applies the average MW of the same calendar month, in its latest `years`, to each month's hours."""
    proposed, stored, scale = Proposed(), forecast_of(tenant), 1 + change_percent / 100
    for key, customer_class in classes_of(tenant).items():
        averages, utility = _average_mw(tenant, customer_class, years), customer_class.utility.name
        for month in months:
            before = stored.get((key, month))
            if before and not before.is_from_history and not replace_sheets:
                proposed.kept += 1
            elif month.month not in averages:
                proposed.without_history[f"{utility}, {customer_class}"].add(month.month)
            else:
                on_peak, off_peak = (
                    max(rounded(mw * hours * scale, 3), Decimal(0))
                    for mw, hours in zip(averages[month.month], hours_in(month, tenant.zone), strict=True)
                )
                proposed.entries[utility, customer_class.name, month] = Expected(
                    on_peak, off_peak, before.spot_price if before else None, is_from_history=True
                )
    return proposed


def _average_mw(tenant: Tenant, customer_class: CustomerClass, years: int) -> dict[int, list[Decimal]]:
    """On-peak and off-peak, by calendar month. Load accepted for settlement outranks published load."""
    names = customer_class.utility.name, customer_class.name
    history = published_history(tenant, *names)
    rows = HourlyMonth.accepted(tenant).values_list(
        "source__utility", "source__customer_class", "month", "pk"
    )
    accepted = {month: pk for utility, name, month, pk in rows if load_key(utility, name) == load_key(*names)}
    known = sorted({*history, *accepted}, reverse=True)
    used = {n: months for n in range(1, 13) if (months := [m for m in known if m.month == n][:years])}
    wanted = [accepted[month] for months in used.values() for month in months if month in accepted]
    for each in HourlyMonth.of(tenant).filter(pk__in=wanted):
        history[each.month] = dict(
            zip(hours_of(each.month, ZoneInfo(each.zone_name)), each.values, strict=True)
        )
    averages = {}
    for number, months in used.items():
        loads: dict[bool, list[Decimal]] = {True: [], False: []}
        for month in months:
            for hour, mwh in history[month].items():
                loads[is_on_peak(hour)].append(mwh)
        averages[number] = [sum(each, Decimal(0)) / len(each) for each in loads.values()]
    return averages
