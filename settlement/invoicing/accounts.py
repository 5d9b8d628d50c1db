"""Who pays whom, where and when."""

from dataclasses import dataclass
from datetime import date
from typing import Self

from auctions.models import Utility
from formats.values.dates import month_start
from formats.values.text import listed
from settlement.invoicing.statement import Bank, Party, Terms
from settlement.models import Adjustment, Invoice, Payee, Position
from tenants.models import Company, Tenant
from tenants.program.business_days import BusinessDays

TOGETHER = "The utilities jointly"


@dataclass(frozen=True, slots=True)
class Account:
    """A supplier and its payer, who have one invoice a month between them."""

    company: Company
    # None if the utilities pay together.
    payer: Utility | None

    @classmethod
    def of(cls, row: Position | Invoice | Adjustment) -> Self:
        company = row.agreement.company if isinstance(row, Position) else row.company
        return cls(company, row.payer and (row.payer.merged_into or row.payer))

    @property
    def key(self) -> str:
        return f"{self.company.pk.hex}{self.payer.pk.hex if self.payer else ''}"

    @property
    def payer_name(self) -> str:
        return self.payer.name if self.payer else TOGETHER

    @property
    def order(self) -> tuple[str, str]:
        return self.payer.name.casefold() if self.payer else "", self.company.name.casefold()

    def url(self, name: str, month: date) -> str:
        return self.company.tenant.url(name, month, self.company.pk, *([self.payer.pk] if self.payer else []))

    def __str__(self) -> str:
        return f"{self.company} from {self.payer}" if self.payer else self.company.name


def bank_of(payee: Payee | None) -> Bank | None:
    return Bank.model_validate(payee, from_attributes=True) if payee else None


def terms_of(company: Company, payee: Payee | None, utilities: set[Utility]) -> Terms:
    """Utilities that pay together state only what they have in common."""
    addresses, days, others = (
        {getattr(utility, detail) for utility in utilities}
        for detail in ("address", "payment_day", "payment_terms")
    )
    names = sorted(utility.legal_name or utility.name for utility in utilities) or [company.tenant.name]
    return Terms(
        payer=Party(name=listed(names), address=addresses.pop() if len(addresses) == 1 else ""),
        payee=Party(name=company.name, address=payee.address if payee else ""),
        bank=bank_of(payee),
        payment_day=days.pop() if len(days) == 1 else None,
        other=others.pop() if len(others) == 1 else "",
    )


def due_date(tenant: Tenant, terms: Terms | None, month: date, today: date) -> date | None:
    """The payer's next payment day, no earlier than the month after delivery."""
    if terms is None or terms.payment_day is None:
        return None
    days, paying_month = BusinessDays.of(tenant), max(month_start(month, 1), month_start(today, -1))
    while True:
        due = paying_month.replace(day=terms.payment_day)
        due = due if days.includes(due) else days.add(due, 1)
        if due >= today:
            return due
        paying_month = month_start(paying_month, 1)
