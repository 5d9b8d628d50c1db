"""Forward prices rise for a week, until the visitor's company has a margin call to meet."""

import math
from datetime import date, datetime, time
from decimal import Decimal

import time_machine

from credit.calls.issuing import issue_call
from credit.counterparties.assessing import assess_credit
from credit.curves.saving import NewCurve, save_curves
from credit.statements.making import make_daily_statements
from credit.terms.setting import set_terms
from credit.valuation.book import Book, Counterparty
from credit.valuation.quotes import Quote
from formats.values.dates import month_start
from settlement.collateral.movements import post_collateral
from settlement.contracts.lines import procurements_of
from tenants.program.business_days import BusinessDays
from tickdown.demo import cast

_HUB = "Exampleton Hub"
_TERMS = {
    "multiplier": Decimal("1.1"),
    "threshold": Decimal(100_000),
    "round_to": Decimal(100_000),
    "days_to_post": 2,
    "location": _HUB,
}
# Average on-peak prices in $/MWh: when the imported contracts were signed, and on each recent business day.
_INITIAL_LEVEL, _RECENT_LEVELS = 50, (54, 54.4, 53.8, 54.2, 54.3, 57.5)
_RIVALS_RATINGS = ({"sp": "A-", "moodys": "A3"}, {"sp": "BBB+", "moodys": "Baa1"})


def call_margin(traveller: time_machine.Traveller, now: datetime) -> None:
    """The call is issued on the latest business day, so it is never overdue when the demo opens."""
    analyst = cast.actor("utility")
    tenant = analyst.tenant
    days, today = BusinessDays.of(tenant), now.astimezone(tenant.zone).date()
    last = today if days.includes(today) else days.add(today, -1)
    week = [days.add(last, -n) for n in range(len(_RECENT_LEVELS) - 1, 0, -1)] + [last]

    def go_to(day: date, hour: int) -> None:
        traveller.move_to(min(now, datetime.combine(day, time(hour), tenant.zone)))

    go_to(week[0], 6)
    set_terms(analyst, _TERMS)
    _assess_suppliers()
    initial = [_curve(each.date, _INITIAL_LEVEL) for each in procurements_of(tenant)]
    for day, level in zip(week, _RECENT_LEVELS, strict=True):
        go_to(day, 7)
        save_curves(analyst, [*initial, _curve(days.add(day, -1), level)], file_name="Broker quotes.csv")
        if initial:
            _post_letter_of_credit(Book(tenant, day))
            initial = []
        go_to(day, 8)
        make_daily_statements(tenant)
    go_to(last, 9)
    issue_call(analyst, _visitor_in(Book(tenant, last)).key)


def _curve(on: date, level: float) -> NewCurve:
    quotes = []
    for month in (month_start(on, n) for n in range(42)):
        on_peak = level * (1 + 0.18 * math.cos((month.month - 1) * math.pi / 3))
        quotes.append(Quote(month, month, Decimal(f"{on_peak:.2f}"), Decimal(f"{0.76 * on_peak:.2f}")))
    return NewCurve.of(on, _HUB, quotes)


def _assess_suppliers() -> None:
    analyst = cast.actor("utility")
    suppliers = analyst.tenant.companies.filter(agreements__auction__is_imported=True).distinct()
    for n, company in enumerate(suppliers.exclude(name=cast.VISITOR).order_by("name")):
        worth = Decimal(900_000_000 + 170_000_000 * n)
        assess_credit(analyst, company, ratings=_RIVALS_RATINGS[n % 2], net_worth=worth)
    ratings = {"sp": "BBB", "moodys": "Baa2"}
    assess_credit(analyst, cast.company(cast.VISITOR), ratings=ratings, net_worth=Decimal(15_000_000))


def _visitor_in(book: Book) -> Counterparty:
    return next(each for each in book.counterparties.values() if each.company.name == cast.VISITOR)


def _post_letter_of_credit(book: Book) -> None:
    """Enough for the week's small moves, but not for the last day's rise."""
    party = _visitor_in(book)
    required = book.appraise(party).result.required
    letter = {
        "kind": "letter-of-credit",
        "amount": round(required * Decimal("1.25"), -5).quantize(Decimal(1)),
        "number": "SB-204817",
        "issuer": "First Fictional Bank",
        "expires_on": month_start(book.on, 12),
    }
    post_collateral(cast.actor("utility"), party.company, letter, payer=party.payer)
