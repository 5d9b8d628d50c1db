"""Margin calls to issue or to meet, and requests to return collateral."""

from collections.abc import Iterator

from credit.calculation.document import Terms
from credit.calls.status import demands_of
from credit.selectors import counterparties_for, todays_book
from credit.statements.making import latest_on
from formats.values.text import count, money
from tenants.actors import Actor
from tenants.models import CREDIT_STAFF, SUPPLIERS
from tickdown.home.urgency import Task


def margin_tasks(actor: Actor) -> Iterator[Task]:
    if not actor.has(*SUPPLIERS, *CREDIT_STAFF) or not actor.tenant.margin_terms.exists():
        return
    book = todays_book(actor)
    parties, demands = counterparties_for(actor, book), demands_of(actor.tenant, book.on)
    for party in parties:
        for status in demands[party.key].open_calls:
            amount, url = money(status.outstanding), actor.url("margin-call", status.call.pk)
            if actor.company:
                to = f" to {party.payer}" if party.payer else ""
                text = f"Post {amount} of collateral{to} to meet a margin call."
            else:
                text = f"{party}: {amount} of a margin call is outstanding."
            yield Task(text, "View the call", url, urgent=True, due=status.call.due_on)
        if not actor.company and (waiting := demands[party.key].open_request):
            text = f"{party}: the supplier requests the return of {money(waiting.outstanding)} of collateral."
            yield Task(text, "Review the request", party.url(), since=waiting.request.at)
    if actor.company or not book.terms:
        return
    # From today's statements, since valuing every position would slow the home page.
    stated = latest_on(actor.tenant, book.on, documents=False)
    terms = Terms.model_validate(book.terms, from_attributes=True)
    short = [
        party
        for party in parties
        if party.key in stated
        and demands[party.key].still_to_call(stated[party.key].required - party.collateral.held, terms)
    ]
    if short:
        text = f"{count(len(short), 'margin call')} to review."
        yield Task(text, "Review calls", actor.url("counterparties"), urgent=True)
