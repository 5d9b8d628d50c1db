"""What a change to the forecast would do, for the review page."""

import hashlib
from collections.abc import Iterable, Sequence
from decimal import Decimal

from formats.values.text import count, money, rounded
from settlement.forecast.entering import Entries, by_class
from settlement.forecast.selectors import Expected, forecast_of, load_key
from tenants.models import Tenant
from tenants.safeguards.intents import Figures, Intent, Row
from tenants.safeguards.magnitudes import span


def preview(tenant: Tenant, entries: Entries, notes: Sequence[str], readings: Sequence[Row] = ()) -> Intent:
    stored, rows = forecast_of(tenant), []
    outcomes = dict.fromkeys(("be added", "be replaced", "be withdrawn", "stay the same"), 0)
    for names, months in by_class(entries).items():
        before = {month: stored.get((load_key(*names), month)) for month in months}
        for month, new in months.items():
            if before[month] != (new and new.as_stored()):
                outcomes["be withdrawn" if not new else "be replaced" if before[month] else "be added"] += 1
            elif new:
                outcomes["stay the same"] += 1
        if shown := [month for month in months if months[month] or before[month]]:
            after = [each for each in months.values() if each]
            prices = [each.spot_price for each in after if each.spot_price is not None]
            cells = [
                f"{shown[0]:%b %Y} – {shown[-1]:%b %Y}",
                _mwh(each.on_peak for each in after),
                _mwh(each.off_peak for each in after),
                _total(after),
                _total(before.values()),
                span(prices, money) if prices else "–",
            ]
            rows.append(Row(", ".join(names), cells))
    headings = ["Class", "Months", "On-peak MWh", "Off-peak MWh", "Total MWh", "Total before", "Spot price"]
    return Intent(
        follows=[
            *(f"{count(n, 'monthly forecast')} will {outcome}." for outcome, n in outcomes.items() if n),
            *notes,
            "Estimated costs, draft reports and new credit exposure statements will use this forecast. "
            "Transmitted reports and invoices will not change.",
        ],
        figures=[Figures("The forecast", rows, headings), Figures("How the sheet was read", readings)],
        basis=hashlib.sha256(repr(sorted(entries.items())).encode()).hexdigest(),
    )


def _mwh(figures: Iterable[Decimal]) -> str:
    known = list(figures)
    return f"{rounded(sum(known, Decimal(0)), 0):,}" if known else "–"


def _total(months: Iterable[Expected | None]) -> str:
    return _mwh(each.total for each in months if each)
