"""Entering, replacing and withdrawing months of the forecast."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal

from django.db.models import Max

from auctions.models import CustomerClass, LoadKey, Product
from auctions.utilities.matching import meant_by, utilities_of
from formats.values.dates import month_start
from formats.values.text import count, money, rounded
from settlement.forecast.peak_hours import hours_in
from settlement.forecast.selectors import Expected, Forecast, forecast_of, load_key
from settlement.models import ForecastMonth
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.models import Role, Tenant
from tenants.safeguards.magnitudes import stands_apart
from tenants.safeguards.warnings import InputWarning, warn

MAX_MWH, MAX_SPOT_PRICE = 100_000_000, 10_000
# By utility, class and the first day of the month. None withdraws the month's forecast.
Entries = Mapping[tuple[str, str, date], Expected | None]


def set_forecast(actor: Actor, entries: Entries, *, source: str = "") -> int:
    """Saves every month or none, and returns how many changed. `source` is for the audit log."""
    require_duty(actor, Role.SETTLEMENT)
    tenant = actor.tenant
    with changing_tenant(actor) as change:
        stored, changed = forecast_of(tenant), dict[tuple[str, str, date], Expected | None]()
        utilities = utilities_of(tenant)
        for (named, named_class, month), expected in entries.items():
            utility = meant_by(named, utilities)
            if not utility or not (customer_class := meant_by(named_class, utility.classes.all())):
                raise Refused(f"{named}, {named_class} is not one of the program's customer classes.")
            if problem := problem_with(month, expected):
                raise Refused(f"{utility}, {customer_class}, {month:%B %Y}: {problem}")
            expected = expected and expected.as_stored()
            if stored.get((load_key(utility.name, customer_class.name), month)) != expected:
                changed[utility.name, customer_class.name, month] = expected
        warn(change, _warnings(tenant, changed, stored))
        revision = latest_revision(tenant) + 1
        ForecastMonth.insert_all(
            ForecastMonth(
                tenant=tenant,
                utility=utility_name,
                customer_class=class_name,
                month=month,
                on_peak_mwh=expected.on_peak if expected else None,
                off_peak_mwh=expected.off_peak if expected else None,
                spot_price=expected.spot_price if expected else None,
                is_from_history=bool(expected and expected.is_from_history),
                revision=revision,
                entered_at=change.now,
            )
            for (utility_name, class_name, month), expected in changed.items()
        )
        for (utility_name, class_name), months in by_class(changed).items():
            change.log(
                "forecast.changed",
                subject=f"{utility_name}, {class_name}",
                first=min(months),
                last=max(months),
                source=source,
                months_changed=len(months),
            )
    return len(changed)


def latest_revision(tenant: Tenant) -> int:
    return ForecastMonth.of(tenant).aggregate(latest=Max("revision"))["latest"] or 0


def classes_of(tenant: Tenant) -> dict[LoadKey, CustomerClass]:
    return {
        load_key(utility.name, each.name): each
        for utility in utilities_of(tenant)
        for each in utility.classes.all()
    }


def classes_for(actor: Actor) -> dict[LoadKey, CustomerClass]:
    return {key: each for key, each in classes_of(actor.tenant).items() if actor.covers(each.utility)}


def by_class(entries: Entries) -> dict[tuple[str, str], dict[date, Expected | None]]:
    found: defaultdict[tuple[str, str], dict[date, Expected | None]] = defaultdict(dict)
    for utility, customer_class, month in sorted(entries):
        found[utility, customer_class][month] = entries[utility, customer_class, month]
    return found


def problem_with(month: date, expected: Expected | None) -> str:
    if month.day != 1 or not 2000 <= month.year <= 2099:
        return "A forecast is for a whole month in the years 2000 to 2099."
    if expected and not all(0 <= mwh <= MAX_MWH for mwh in (expected.on_peak, expected.off_peak)):
        return f"On-peak and off-peak MWh must each be from 0 to {MAX_MWH:,}."
    if expected and not 0 <= (expected.spot_price or 0) <= MAX_SPOT_PRICE:
        return f"The spot price must be from $0 to {money(MAX_SPOT_PRICE, 0)} per MWh."
    return ""


def is_unlikely_price(price: Decimal | None) -> bool:
    return price is not None and not 15 <= price <= 500


def _warnings(tenant: Tenant, changed: Entries, stored: Forecast) -> Iterator[InputWarning]:
    """At most one for each class and kind, since an error of unit repeats in every month."""
    sized = (
        Product.of(tenant).filter(auction__kind="real", tranche_mw__isnull=False).order_by("auction__date")
    )
    peaks = {product.load_key: (product.tranche_mw or 0) * product.class_tranches for product in sized}
    for (utility, customer_class), months in by_class(changed).items():
        key = load_key(utility, customer_class)
        before = {month: each for (load, month), each in stored.items() if load == key}
        after = {month: each for month, each in (before | months).items() if each}
        found = defaultdict(list)
        for month in months.keys() & after.keys():
            for code, says in _unlikely(month, after, before.get(month), peaks.get(key)):
                found[code].append((month, says))
        for code, cases in sorted(found.items()):
            (month, says), others = min(cases), len(cases) - 1
            more = f" The same applies to {count(others, 'later month')}." if others else ""
            yield InputWarning(code, f"{utility}, {customer_class}, {month:%B %Y}: {says}{more}")


def _unlikely(
    month: date, forecast: dict[date, Expected], before: Expected | None, peak: Decimal | int | None
) -> Iterator[tuple[str, str]]:
    expected, hours = forecast[month], hours_in(month)
    says, average = f"the forecast is {rounded(expected.total, 0):,} MWh", expected.total / sum(hours)
    near = [forecast[other].total for n in (-2, -1, 1, 2) if (other := month_start(month, n)) in forecast]
    if peak and not peak / 20 <= average <= peak * 2:
        size = f"the class's tranches total {rounded(peak, 0):,} MW"
        yield "forecast-apart", f"{says}, an average of {rounded(average, 1):,} MW, but {size}."
    elif before and stands_apart(expected.total, [before.total], 2):
        yield "forecast-apart", f"{says}, and replaces {rounded(before.total, 0):,} MWh."
    elif len(near) > 1 and stands_apart(expected.total, near, 3):
        yield (
            "forecast-apart",
            f"{says}, but the months around it average {rounded(sum(near, Decimal(0)) / len(near), 0):,}.",
        )
    on_peak, off_peak = expected.on_peak / hours.on_peak, expected.off_peak / hours.off_peak
    if not expected.is_from_history and stands_apart(on_peak, [off_peak], 4):
        shape = f"{rounded(on_peak, 1):,} MW on-peak and {rounded(off_peak, 1):,} MW off-peak"
        yield "forecast-shape", f"the load averages {shape}."
    if is_unlikely_price(expected.spot_price) and (not before or before.spot_price != expected.spot_price):
        yield "spot-price-unlikely", f"the spot price is {money(expected.spot_price or 0)} per MWh."
