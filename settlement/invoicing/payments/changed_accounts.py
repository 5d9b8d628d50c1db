"""Which suppliers' bank accounts have changed since they were last paid."""

from collections.abc import Iterable, Iterator

from formats.values.text import day
from settlement.invoicing.statement import Bank
from settlement.models import Payee, Payment
from tenants.models import Company
from tenants.safeguards.corrections import corrections_of
from tenants.safeguards.intents import Amendment


def _identity(bank: Bank | Payee | None) -> tuple[str, ...] | None:
    """What decides where the money goes. A bank's street address does not."""
    return (bank.bank, bank.routing_number, bank.swift_code, bank.account_number) if bank else None


def _in_words(bank: Bank | Payee) -> str:
    code = f", routing number {bank.routing_number}" if bank.routing_number else ""
    code += f", SWIFT code {bank.swift_code}" if bank.swift_code else ""
    return f"the account ending in {bank.account_number[-4:]} at {bank.bank}{code}"


def changed_accounts(companies: Iterable[Company]) -> Iterator[str]:
    """A sentence for each. Issuing more invoices does not silence it; only a payment does."""
    for company in sorted(set(companies), key=str):
        if (payee := Payee.under(company=company).first()) is None:
            continue
        payments = Payment.under(invoice__company=company).filter(amount__gt=0).select_related("invoice")
        paid = payments.order_by("paid_on", "invoice__ordinal").last()
        changes = corrections_of(company.tenant, payee)
        last = next((each for each in changes.reverse() if _moves_money(each.amendments)), None)
        if paid:
            terms = paid.invoice.statement.terms
            if terms is None or _identity(terms.bank) == _identity(payee):
                continue
            since = f"since the last payment, on {day(paid.paid_on)}"
            before = (
                f" The invoice that was paid showed {_in_words(terms.bank) if terms.bank else 'no account'}."
            )
        elif last:
            since, before = "and no payment has been made to the supplier yet", ""
        else:
            continue
        text = f"The bank account of {company} has changed {since}.{before} It is now {_in_words(payee)}."
        if last:
            approved = f", and {last.approved_by} approved" if last.approved_by else ""
            text += (
                f" {last.by} changed it on {day(last.at.astimezone(company.tenant.zone).date())}{approved}."
            )
        yield text


def _moves_money(amendments: Iterable[Amendment]) -> bool:
    return any("address" not in each.label.casefold() for each in amendments)
