"""What is paid, disputed, payable and overdue. Every page, sheet and API answer reads it from here."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from django.db.models import Count, Q, QuerySet, Sum

from formats.values.text import count
from settlement.collateral.balances import CounterpartyKey
from settlement.models import Invoice, Payment
from tenants.models import Tenant
from tenants.now import now

_ZERO = Decimal("0.00")


@dataclass(frozen=True, slots=True)
class Balance:
    """No amount is negative. If the invoice's total is, the supplier is the one who pays."""

    is_paid: bool
    paid: Decimal
    unpaid: Decimal
    # The part of `unpaid` that open disputes set aside.
    disputed: Decimal
    has_open_dispute: bool
    overdue: Decimal
    overdue_since: date | None
    days_overdue: int

    @property
    def payable(self) -> Decimal:
        return self.unpaid - self.disputed

    @property
    def awaits_payment(self) -> bool:
        return not self.is_paid and (self.payable > 0 or not self.disputed)

    @property
    def status(self) -> str:
        if self.overdue:
            return "overdue"
        if self.has_open_dispute:
            return "disputed"
        return "paid" if self.is_paid else "partly-paid" if self.paid else "issued"

    @property
    def label(self) -> str:
        return self.status.replace("-", " ").capitalize()

    @property
    def lateness(self) -> str:
        return count(self.days_overdue, "day")


def with_balances(invoices: QuerySet[Invoice]) -> QuerySet[Invoice]:
    """Fetch what `balance_of` reads, so that a list takes no query per invoice."""
    return invoices.select_related("tenant", "payment").prefetch_related("payments", "disputes")


def balance_of(invoice: Invoice, today: date | None = None) -> Balance:
    today = today or now().astimezone(invoice.tenant.zone).date()
    payments, disputes = invoice.payments.all(), invoice.disputes.all()
    paid = sum((abs(each.amount) for each in payments), _ZERO)
    unpaid = abs(invoice.total) - paid
    disputed = min(unpaid, sum((each.set_aside for each in disputes if each.is_open), _ZERO))
    # An amount that a closed dispute had set aside has a later due date. Payments go to the earliest first.
    left, parts = unpaid - disputed, []
    for due_on, amount in sorted(((d.due_on, d.set_aside) for d in disputes if d.due_on), reverse=True):
        parts.append((due_on, min(left, amount)))
        left -= min(left, amount)
    late = [(on, amount) for on, amount in [*parts, (invoice.due_on, left)] if amount and on and on < today]
    since = min((on for on, _ in late), default=None)
    return Balance(
        is_paid=bool(payments) and not unpaid,
        paid=paid,
        unpaid=unpaid,
        disputed=disputed,
        has_open_dispute=any(each.is_open for each in disputes),
        overdue=sum((amount for _, amount in late), _ZERO),
        overdue_since=since,
        days_overdue=(today - since).days if since else 0,
    )


def overdue_among(invoices: QuerySet[Invoice], today: date) -> list[tuple[Invoice, Balance]]:
    """The longest overdue comes first."""
    late = with_balances(invoices.filter(payment=None, due_on__lt=today))
    found = [(invoice, balance) for invoice in late if (balance := balance_of(invoice, today)).overdue]
    return sorted(found, key=lambda pair: -pair[1].days_overdue)


def totals_by_month(
    invoices: QuerySet[Invoice], late: list[tuple[Invoice, Balance]]
) -> dict[date, dict[str, Any]]:
    """`unpaid` is None if all of a month's invoices are paid. `late` is from `overdue_among`."""
    rows = invoices.order_by().values("month")
    totals = rows.annotate(
        issued=Count("pk"), invoiced=Sum("total"), unpaid=Sum("total", filter=Q(payment=None))
    )
    by_month: dict[date, dict[str, Any]] = {row["month"]: {**row, "overdue": _ZERO} for row in totals}
    partial = invoices.filter(payment=None, payments__isnull=False, payments__withdrawn_at=None)
    for month, amount in partial.order_by().values_list("month", "payments__amount"):
        by_month[month]["unpaid"] -= amount
    for invoice, balance in late:
        if invoice.month in by_month:
            by_month[invoice.month]["overdue"] += balance.overdue
    return by_month


def owed_on(tenant: Tenant, day: date) -> dict[CounterpartyKey, Decimal]:
    """Invoices issued less payments made by the end of `day`, in two queries. Negative if a supplier owes."""
    end = datetime.combine(day + timedelta(days=1), time(), tenant.zone)
    issued = Invoice.of(tenant).filter(issued_at__lt=end).order_by()
    paid = Payment.of(tenant).filter(invoice__issued_at__lt=end, paid_on__lte=day).order_by()
    parties = ("company", "payer", "payer__merged_into")
    owed: dict[CounterpartyKey, Decimal] = defaultdict(Decimal)
    for company, payer, merged_into, total in issued.values_list(*parties, "total"):
        owed[company, merged_into or payer] += total
    for company, payer, merged_into, amount in paid.values_list(
        *(f"invoice__{p}" for p in parties), "amount"
    ):
        owed[company, merged_into or payer] -= amount
    return dict(owed)
