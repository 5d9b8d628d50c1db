from decimal import Decimal
from typing import Any
from uuid import UUID

from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from credit.counterparties.assessing import assess_credit
from credit.counterparties.forms import AssessmentForm, RiseForm
from credit.counterparties.standing import standings_of, totals_of
from credit.models import CreditAssessment, MarginStatement
from credit.selectors import BOTH_SIDES, counterparties_for, counterparty_for, rows_for, todays_book
from credit.valuation.book import Counterparty
from credit.valuation.positions import stale_prices_in
from credit.valuation.unsecured import ratings_in_words
from formats.writing.charts import Line, line_chart
from settlement.invoicing.payments.balances import balance_of, with_balances
from settlement.models import Invoice
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import CREDIT_STAFF, SETTLEMENT_READERS, SUPPLIERS, Role
from tenants.pages.actions import bound, form_page
from tenants.pages.downloads import svg_image

_RECENT_STATEMENTS = 8
_DAYS_CHARTED = 260


def _rise(request: HttpRequest) -> tuple[RiseForm, Decimal | None]:
    form = RiseForm(request.GET)
    return form, form.cleaned_data["rise"] if form.is_valid() else None


def _of_payer(party: Counterparty) -> Q:
    own = Q(payer=party.payer) | Q(payer__merged_into=party.payer) if party.payer else Q(payer=None)
    return own & Q(company=party.company)


def _statements(actor: Actor, party: Counterparty) -> QuerySet[MarginStatement]:
    found = rows_for(actor, MarginStatement).filter(_of_payer(party))
    return found.defer("document").order_by("-date", "-at", "-revision")


@allow(*BOTH_SIDES, Role.REGULATOR, by_utility=True)
def index(request: HttpRequest, actor: Actor) -> HttpResponse:
    book, (form, rise) = todays_book(actor), _rise(request)
    standings = standings_of(book, counterparties_for(actor, book), rise=rise)
    context: dict[str, Any] = {"terms": book.terms, "today": book.on, "form": form, "rise": rise}
    context |= {"totals": totals_of(standings), "active": sum(each.party.is_active for each in standings)}
    context["incomplete"] = sum(bool(each.gaps) for each in standings)
    if not actor.has(*BOTH_SIDES):
        return render(request, "credit/totals.html", context)
    used = {
        book.terms.location_of(p.product) for each in standings for p in each.party.remaining if book.terms
    }
    curves = [(location, book.market.latest(location)) for location in sorted(used)]
    rows = [(each, each.party.url("issue-call")) for each in standings]
    return render(request, "credit/counterparties.html", context | {"rows": rows, "curves": curves})


@allow(*BOTH_SIDES, by_utility=True)
def counterparty(
    request: HttpRequest, actor: Actor, company_id: UUID, utility_id: UUID | None = None
) -> HttpResponse:
    book, (form, rise) = todays_book(actor), _rise(request)
    party = counterparty_for(actor, book, company_id, utility_id)
    (standing,) = standings_of(book, [party], rise=rise)
    unpaid = with_balances(Invoice.of(actor.tenant).filter(_of_payer(party), payment=None))
    assessments = CreditAssessment.under(company=party.company).reverse()
    pages = (
        "issue-call",
        "request-surplus",
        "make-statement",
        "assess-credit",
        "collateral",
        "post-collateral",
    )
    context = {
        "standing": standing,
        "party": party,
        "result": standing.result,
        "stale": stale_prices_in(standing.appraisal.document) if standing.appraisal else [],
        "form": form,
        "rise": rise,
        "statements": _statements(actor, party)[:_RECENT_STATEMENTS],
        "assessments": [(each, ratings_in_words(each)) for each in assessments],
        "invoices": [(each, balance_of(each, book.on)) for each in unpaid],
        "reads_invoices": actor.has(*SUPPLIERS, *SETTLEMENT_READERS),
        "urls": {
            page.replace("-", "_"): party.url(page)
            for page in (*pages, "exposure-chart", "margin-statements")
        },
    }
    return render(request, "credit/counterparty.html", context)


@allow(*BOTH_SIDES, by_utility=True)
def statements(
    request: HttpRequest, actor: Actor, company_id: UUID, utility_id: UUID | None = None
) -> HttpResponse:
    party = counterparty_for(actor, todays_book(actor), company_id, utility_id)
    return render(
        request, "credit/statements.html", {"party": party, "statements": _statements(actor, party)}
    )


@allow(*BOTH_SIDES, by_utility=True)
def chart(
    request: HttpRequest, actor: Actor, company_id: UUID, utility_id: UUID | None = None
) -> HttpResponse:
    party = counterparty_for(actor, todays_book(actor), company_id, utility_id)
    rows = _statements(actor, party).reverse().values_list("date", "exposure", "required", "held")
    if not (days := list({on: figures for on, *figures in rows}.items())[-_DAYS_CHARTED:]):
        raise Http404
    lines = tuple(
        Line(name, tuple((x, float(figures[place]) / 1e6) for x, (_, figures) in enumerate(days)))
        for place, name in enumerate(("Exposure", "Required", "Held"))
    )
    names = tuple(f"{on:%b} {on.day}\n{on.year}" for on, _ in days)
    return svg_image(line_chart(lines, "", "$ million", from_zero=True, x_names=names))


@allow(*CREDIT_STAFF, by_utility=True)
def assess(
    request: HttpRequest, actor: Actor, company_id: UUID, utility_id: UUID | None = None
) -> HttpResponse:
    book = todays_book(actor)
    party = counterparty_for(actor, book, company_id, utility_id)
    form = bound(request, AssessmentForm, company=party.company)
    payers = [each.payer for each in book.counterparties.values() if each.company == party.company]
    if not actor.covers(*payers):
        return render(request, "credit/assessed_elsewhere.html", {"party": party})
    return form_page(
        request,
        form,
        lambda _: assess_credit(actor, party.company, **form.values()),
        title=f"Assess credit: {party.company}",
        intro=(
            "The assessment applies to all of this supplier's agreements, and the supplier is "
            "notified. If its "
            "unsecured credit changes, it gets a new statement. Earlier assessments and statements are kept."
        ),
        submit="Save the assessment",
        back=party.url(),
        done="The credit assessment has been saved.",
    )
