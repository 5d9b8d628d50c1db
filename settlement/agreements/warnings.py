"""Warnings about a default's date and costs."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Min

from formats.values.text import day
from settlement.collateral.warnings import sum_warnings
from settlement.models import Agreement
from tenants.safeguards.warnings import InputWarning


def cost_warnings(agreement: Agreement, costs: Decimal) -> Iterator[InputWarning]:
    return sum_warnings(
        agreement, abs(costs), "costs-unlikely", "is owed" if costs < 0 else "is charged", "costs", 5
    )


def default_day_warnings(agreement: Agreement, from_day: date | None, today: date) -> Iterator[InputWarning]:
    first = agreement.positions.aggregate(first=Min("first_day"))["first"]
    if from_day is None or first is None:
        return
    says, month = f"{agreement.company} stops serving from {day(from_day)}", timedelta(days=31)
    if max(from_day, first) < today - month:
        yield InputWarning(
            "default-day-unlikely",
            f"{says}, more than a month ago. The supplier will not be paid for that day or any later day.",
            "from_day",
        )
    elif from_day > max(first, today + month):
        yield InputWarning(
            "default-day-unlikely",
            f"{says}, more than a month from now. The supplier continues to serve until then.",
            "from_day",
        )
