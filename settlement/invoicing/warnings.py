"""The warnings of invoices, adjustments and payments."""

from collections.abc import Collection, Iterator
from datetime import date
from decimal import Decimal

from auctions.models import Utility
from auctions.products.price_warnings import missing_factors
from formats.values.dates import month_start
from formats.values.text import day, money
from settlement.invoicing.accounts import Account
from settlement.invoicing.comparing import Draft
from settlement.invoicing.statement import Statement
from settlement.models import Invoice, Position
from tenants.models import Company
from tenants.safeguards.magnitudes import stands_apart
from tenants.safeguards.warnings import InputWarning


def _for_energy(statements: list[Statement], keys: Collection[str] = ("",)) -> Decimal:
    """A true-up or an adjustment says nothing of whether the hours are right."""
    lines = (line for statement in statements for line in statement.lines if line.mwh is not None)
    return sum((line.amount for line in lines if line.key.startswith(tuple(keys))), Decimal(0))


def _tranche_days(statements: list[Statement]) -> dict[str, int]:
    return {basis.key: sum(basis.tranches) for statement in statements for basis in statement.bases}


def _a_tranche_day(statements: list[Statement], only: set[str]) -> Decimal:
    days = {key: n for key, n in _tranche_days(statements).items() if key in only or not only}
    return _for_energy(statements, days) / sum(days.values()) if any(days.values()) else Decimal(0)


def invoice_warnings(draft: Draft, positions: list[Position]) -> Iterator[InputWarning]:
    statement, whole = draft.statement, [*draft.this_month, draft.statement]
    says = f"The {statement.month:%B %Y} invoice for {draft.account} totals {money(statement.total)}"
    yield from missing_factors(
        sorted({p.product for p in positions if Account.of(p) == draft.account}, key=str)
    )
    if statement.settlement == "secondary":
        if abs(_for_energy([statement])) * 4 > abs(_for_energy(draft.this_month)):
            yield InputWarning(
                "invoice-apart", f"{says}, a large correction to the {money(draft.billed)} already invoiced."
            )
    else:
        # Tranches of different products differ in size, so the same ones are compared where there are any.
        in_both = _tranche_days(whole).keys() & _tranche_days(draft.month_before).keys()
        usual, this = _a_tranche_day(draft.month_before, in_both), _a_tranche_day(whole, in_both)
        if usual > 0 and statement.bases and stands_apart(this, [usual], 2):
            yield InputWarning(
                "invoice-apart",
                f"{says}. That is {money(this, 0)} per tranche per day, compared with {money(usual, 0)} "
                "in the prior month.",
            )


def adjustment_warnings(
    company: Company, month: date, period: date, amount: Decimal, payer: Utility | None = None
) -> Iterator[InputWarning]:
    says = f"The adjustment for {company} is {money(amount)} for {period:%B %Y}"
    issued = company.invoices.filter(payer=payer)
    invoices = issued.filter(month=period) or issued.order_by("-month", "ordinal")[:1]
    if (billed := sum(invoice.total for invoice in invoices)) and abs(amount) * 10 > abs(billed):
        yield InputWarning(
            "adjustment-large",
            f"{says}, more than 10% of the {money(billed)} invoiced for {invoices[0].month:%B %Y}.",
            "amount",
        )
    if period <= month_start(month, -12):
        yield InputWarning("adjustment-old", f"{says}, a year or more before {month:%B %Y}.", "period")
    if company.adjustments.filter(period=period, amount=amount, payer=payer).exists():
        yield InputWarning(
            "adjustment-twice",
            f"{says}. The supplier already has an adjustment of the same amount for that month.",
            "amount",
        )


def payment_warnings(invoice: Invoice, paid_on: date) -> Iterator[InputWarning]:
    issued_on = invoice.issued_at.astimezone(invoice.tenant.zone).date()
    says = f"Invoice {invoice.number} would be recorded as paid on {day(paid_on)}"
    if paid_on < issued_on:
        yield InputWarning("paid-early", f"{says}, before it was issued on {day(issued_on)}.", "paid_on")
    elif (paid_on - issued_on).days > 180:
        yield InputWarning(
            "paid-late", f"{says}, {(paid_on - issued_on).days} days after it was issued.", "paid_on"
        )
