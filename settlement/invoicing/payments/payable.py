"""A month's invoices for accounts payable."""

from datetime import date
from decimal import Decimal

from django.db.models import QuerySet

from formats.values.dates import month_start
from formats.values.text import day
from formats.writing.spreadsheets import Sheet, Value
from settlement.agreements.defaults import summary
from settlement.invoicing.accounts import Account, bank_of
from settlement.invoicing.payments.balances import balance_of, with_balances
from settlement.invoicing.statement import Bank
from settlement.models import Agreement, Invoice, Payee
from tenants.actors import Actor
from tenants.models import Tenant

_HEADER = [
    "Payer",
    "Supplier",
    "Invoice",
    "Month",
    "Settlement",
    "Issued",
    "Due",
    "MWh",
    "Amount",
    "Still to pay",
    "Paid on",
    "Payment reference",
    "Bank",
    "Bank's address",
    "ABA routing number",
    "SWIFT code",
    "Account number",
    "Note",
    "Status",
    "Paid so far",
    "In dispute",
    "Overdue",
]


def in_order(invoices: QuerySet[Invoice]) -> list[Invoice]:
    found = with_balances(invoices).select_related("company__payee", "payer__merged_into")
    return sorted(found, key=lambda invoice: (Account.of(invoice).order, invoice.month, invoice.ordinal))


def _present_bank(invoice: Invoice) -> Bank | None:
    payee: Payee | None = getattr(invoice.company, "payee", None)
    return bank_of(payee)


def bank_has_changed(invoice: Invoice) -> bool:
    """Whether the invoice is unpaid and the supplier's bank details have changed since it was issued."""
    printed = invoice.statement.terms and invoice.statement.terms.bank
    return printed is not None and not hasattr(invoice, "payment") and printed != _present_bank(invoice)


def defaults_to_mention(tenant: Tenant, month: date) -> list[Agreement]:
    """Ended agreements with a balance either way, and the defaults that start in the month."""
    ended = Agreement.of(tenant).filter(failed_at__isnull=False).select_related("company", "auction")
    return [each for each in ended if each.owed or month_start(each.default_from or date.min) == month]


def payable_sheet(tenant: Tenant, month: date, reader: Actor | None = None) -> Sheet:
    reader = reader or Actor.system(tenant)
    invoices = in_order(reader.within(tenant.invoices.filter(month=month), "payer"))
    ended = [each for each in defaults_to_mention(tenant, month) if reader.covers(each.utility)]
    rows = [
        _row(invoice, [summary(each) for each in ended if each.company_id == invoice.company_id])
        for invoice in invoices
    ]
    invoiced = {invoice.company_id for invoice in invoices}
    rows += [_note_row(each, month) for each in ended if each.company_id not in invoiced]
    return Sheet("Accounts payable", _HEADER, rows)


def _note_row(agreement: Agreement, month: date) -> list[Value]:
    """It has no amount, so the columns still add up to the invoices."""
    payer = agreement.utility and (agreement.utility.merged_into or agreement.utility)
    cells = {
        "Payer": (payer or agreement.auction.tenant).name,
        "Supplier": agreement.company.name,
        "Month": f"{month:%Y-%m}",
        "Note": summary(agreement),
    }
    return [cells.get(heading) for heading in _HEADER]


def _row(invoice: Invoice, defaults: list[str]) -> list[Value]:
    statement, payment = invoice.statement, getattr(invoice, "payment", None)
    balance, payments = balance_of(invoice), invoice.payments.all()

    def signed(amount: Decimal) -> Decimal:
        return -amount if invoice.total < 0 else amount

    # What is still to be paid goes where the supplier banks today.
    bank = (statement.terms and statement.terms.bank) if payment else _present_bank(invoice)
    notes = {
        "No bank details are recorded.": bank is None and not payment,
        "The bank details have changed since the invoice was issued.": bank_has_changed(invoice),
        "The supplier owes this amount.": invoice.total < 0 and not payment,
        f"Overdue since {day(balance.overdue_since or date.min)}.": bool(balance.overdue),
        "Only the undisputed part is still to pay.": bool(balance.disputed),
    }
    return [
        statement.terms.payer.name if statement.terms else invoice.tenant.name,
        statement.company,
        invoice.number,
        f"{invoice.month:%Y-%m}",
        statement.settlement,
        invoice.issued_at.astimezone(invoice.tenant.zone).date(),
        invoice.due_on,
        statement.mwh,
        invoice.total,
        signed(balance.payable),
        payment and payment.paid_on,
        "; ".join(each.reference for each in payments if each.reference) if payments else None,
        *(getattr(bank, name, None) for name in Bank.model_fields),
        " ".join([*(note for note, applies in notes.items() if applies), *defaults]),
        balance.label,
        *map(signed, (balance.paid, balance.disputed, balance.overdue)),
    ]
