"""Margin calls to issue or to meet, and requests to return collateral."""

from collections.abc import Iterator

from credit.calculation.document import Terms
from credit.calls.status import demands_of
from credit.models import OfCounterparty
from credit.selectors import todays_book
from credit.statements.making import latest_on
from credit.valuation.book import Book, Counterparty
from formats.values.text import count, money
from settlement.collateral.balances import Collateral, collateral_on
from tenants.actors import Actor
from tenants.models import CREDIT_STAFF, SUPPLIERS
from tickdown.home.urgency import Task


def margin_tasks(actor: Actor) -> Iterator[Task]:
    if not actor.has(*SUPPLIERS, *CREDIT_STAFF) or not actor.tenant.margin_terms.exists():
        return
    # It reads stored calls and statements, since valuing every position would slow the home page.
    book = todays_book(actor)
    demands = demands_of(actor.tenant, book.on)
    for demand in demands.values():
        for status in demand.open_calls:
            if party := _party_of(actor, status.call, book):
                amount, url = money(status.outstanding), actor.url("margin-call", status.call.pk)
                if actor.company:
                    to = f" to {party.payer}" if party.payer else ""
                    text = f"Post {amount} of collateral{to} to meet a margin call."
                else:
                    text = f"{party}: {amount} of a margin call is outstanding."
                yield Task(text, "View the call", url, urgent=True, due=status.call.due_on)
        waiting = None if actor.company else demand.open_request
        if waiting and (party := _party_of(actor, waiting.request, book)):
            text = f"{party}: the supplier requests the return of {money(waiting.outstanding)} of collateral."
            yield Task(text, "Review the request", party.url(), since=waiting.request.at)
    if actor.company or not book.terms:
        return
    stated, posted = latest_on(actor.tenant, book.on, documents=False), collateral_on(actor.tenant, book.on)
    terms = Terms.model_validate(book.terms, from_attributes=True)
    short = [
        key
        for key, statement in stated.items()
        if actor.covers(statement.payer)
        and demands[key].still_to_call(statement.required - posted.get(key, Collateral()).held, terms)
    ]
    if short:
        text = f"{count(len(short), 'margin call')} to review."
        yield Task(text, "Review calls", actor.url("counterparties"), urgent=True)


def _party_of(actor: Actor, row: OfCounterparty, book: Book) -> Counterparty | None:
    """None if the person may not see it."""
    if not (row.company_id == actor.company.pk if actor.company else actor.covers(row.payer)):
        return None
    return Counterparty(row.company, row.payer and (row.payer.merged_into or row.payer), book.on, None)
