import json
from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from credit.models import MarginStatement
from credit.selectors import BOTH_SIDES, counterparty_for, rows_for, todays_book
from credit.statements.making import state_now
from credit.statements.workbook import workbook_of
from credit.valuation.book import Appraisal
from credit.valuation.positions import gaps_in, source_of, stale_prices_in
from credit.valuation.quotes import SIDES
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import CREDIT_STAFF
from tenants.pages.actions import button_action
from tenants.pages.downloads import download


def statement_file(statement: MarginStatement, extension: str) -> HttpResponse:
    document = statement.document
    content = (
        workbook_of(Appraisal.of(document))
        if extension == "xlsx"
        else json.dumps(document, indent=1).encode()
    )
    name = (
        f"margin {document['supplier'][:30]} {(document['payer'] or '')[:30]} {statement.date} "
        f"r{statement.revision}"
    )
    return download(content, name, extension)


def _positions(appraisal: Appraisal) -> list[dict[str, Any]]:
    tables = []
    stored_positions = appraisal.document["positions"]
    for position, values, stored in zip(
        appraisal.inputs.positions, appraisal.result.months, stored_positions, strict=True
    ):
        months = [
            (month.first_day, value, [text[side] | {"source": source_of(text[side])} for side in SIDES])
            for month, value, text in zip(position.months, values, stored["months"], strict=True)
        ]
        total = sum(each.value for each in values)
        tables.append(
            {"position": position, "description": stored["description"], "months": months, "total": total}
        )
    return tables


@allow(*BOTH_SIDES, by_utility=True)
def statement(request: HttpRequest, actor: Actor, statement_id: UUID) -> HttpResponse:
    statements = rows_for(actor, MarginStatement)
    found = get_object_or_404(statements, pk=statement_id)
    appraisal = Appraisal.of(found.document)
    revisions = statements.filter(company=found.company, payer=found.payer, date=found.date).defer("document")
    context = {
        "statement": found,
        "appraisal": appraisal,
        "later": revisions.filter(revision__gt=found.revision).last(),
        "earlier": revisions.filter(revision__lt=found.revision),
        "positions": _positions(appraisal),
        "collateral": [
            (stored["instrument"], each, each.counts_on(found.date))
            for each, stored in zip(appraisal.inputs.collateral, found.document["collateral"], strict=True)
        ],
        "gaps": gaps_in(found.document),
        "stale": stale_prices_in(found.document),
    }
    return render(request, "credit/statement.html", context)


@allow(*BOTH_SIDES, by_utility=True)
def file(request: HttpRequest, actor: Actor, statement_id: UUID, extension: str) -> HttpResponse:
    return statement_file(get_object_or_404(rows_for(actor, MarginStatement), pk=statement_id), extension)


@allow(*CREDIT_STAFF, by_utility=True)
def make(
    request: HttpRequest, actor: Actor, company_id: UUID, utility_id: UUID | None = None
) -> HttpResponse:
    party = counterparty_for(actor, todays_book(actor), company_id, utility_id)
    return button_action(
        request,
        lambda: redirect(actor.url("margin-statement", state_now(actor, party.key).pk)),
        back=party.url(),
    )
