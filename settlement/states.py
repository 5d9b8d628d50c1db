"""Where each thing after the close stands, in a word or two and a badge's tone."""

from collections.abc import Mapping
from datetime import date, datetime
from functools import singledispatch
from typing import Any, NamedTuple

from formats.values.dates import month_start
from formats.values.text import money
from settlement.collateral.holdings import Custody, HeldSecurity
from settlement.invoicing.payments.balances import balance_of
from settlement.models import Agreement, Import, Invoice, Offer, Opening


class State(NamedTuple):
    label: str
    tone: str = ""


@singledispatch
def state_of(thing: object) -> State:
    raise TypeError(f"A {type(thing).__name__} has no state.")


@state_of.register
def _of_agreement(agreement: Agreement) -> State:
    if agreement.withdrawn_at:
        return State(agreement.state)
    return State(
        agreement.state, "bad" if agreement.failed_at else "good" if agreement.is_complete else "warn"
    )


@state_of.register
def _of_opening(opening: Opening) -> State:
    if opening.withdrawn_at:
        return State("Withdrawn")
    if not opening.remaining:
        return State("Filled", "good")
    if opening.is_rebid:
        return State("Auctioned again" if opening.is_handed_on else "In a later auction", "info")
    return State("Open", "warn") if opening.is_open else State("On the spot market")


@state_of.register
def _of_invoice(invoice: Invoice) -> State:
    balance = balance_of(invoice)
    return State(
        balance.label, {"paid": "good", "overdue": "bad", "disputed": "warn"}.get(balance.status, "info")
    )


@state_of.register
def _of_import(job: Import) -> State:
    tones = {"accepted": "good", "refused": "bad", "asking": "warn", "ready": "warn"}
    return State(job.get_state_display(), tones.get(job.state, "info"))


@state_of.register
def _of_security(entry: HeldSecurity) -> State:
    if entry.is_expiring:
        return State("Expiring", "warn")
    tones = {Custody.HELD: "info", Custody.DUE: "warn", Custody.DRAWN: "bad", Custody.EXPIRED: "bad"}
    return State(entry.state, tones.get(entry.custody, "") if entry.custody else "")


def of_offer(offer: Offer, now: datetime, *, sealed: bool) -> State:
    """As staff see it."""
    terms = f"at {money(offer.price)}" if offer.price is not None else ""
    if offer.awarded:
        return State(f"{offer.awarded} {terms}", "good")
    if offer.lapsed or (offer.tranches is None and offer.due_at and offer.due_at <= now):
        return State("Did not respond")
    if offer.tranches is None:
        return State("No response yet" if offer.due_at else "Not asked")
    if not offer.most:
        return State("Not eligible")
    if sealed:
        return State("Responded", "info")
    return State(f"Offers {offer.tranches} {terms}", "info") if offer.tranches else State("Declined")


def of_month(month: date, totals: Mapping[str, Any] | None, today: date, *, is_pending: bool) -> State:
    if totals and totals.get("overdue"):
        return State("Payment overdue", "bad")
    if is_pending:
        return State("Invoices to issue", "warn")
    if totals:
        return State("Paid", "good") if totals["unpaid"] is None else State("Awaiting payment", "info")
    if month > today:
        return State("Upcoming")
    return State("In delivery" if month == month_start(today) else "Nothing invoiced")
