"""What already rests on an award, and so stops a correction."""

from collections.abc import Iterable
from datetime import date

from formats.values.dates import month_start
from formats.values.text import day
from settlement.models import Position
from tenants.errors import Refused


def refuse_if_relied_on(positions: Iterable[Position], today: date, remedy: str) -> None:
    for position in positions:
        company, code = position.agreement.company, position.product.code
        months = company.invoices.filter(month__range=(month_start(position.first_day), position.last_day))
        if invoice := months.order_by("ordinal").first():
            raise Refused(
                f"Invoice {invoice.number} to {company}, for {invoice.month:%B %Y}, is based on its tranches "
                f"of {code}. {remedy}"
            )
        if position.first_day <= today and position.agreement.signed_at:
            raise Refused(f"{company} has been delivering {code} since {day(position.first_day)}. {remedy}")
