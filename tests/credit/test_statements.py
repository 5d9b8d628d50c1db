import json
from datetime import date, timedelta
from decimal import Decimal

import ironcalc
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from credit.calculation.document import read_statement
from credit.calculation.steps import FIGURES, calculate
from credit.curves.saving import withdraw_curve
from credit.daily import run_margin
from credit.models import MarginStatement
from credit.statements.making import make_daily_statements
from credit.statements.workbook import workbook_of
from credit.terms.setting import set_product_terms, set_terms
from credit.valuation.book import Appraisal
from credit.valuation.positions import gaps_in, stale_prices_in
from formats.values.dates import month_start
from tenants.errors import Refused
from tests.contracts import contract, imported
from tests.margin import (
    CASES,
    TERMS,
    appraisal,
    assess,
    awarded,
    curve,
    forecast,
    party,
    post,
    quotes,
    under_margin,
)


def statements(programme, key="A"):
    return list(MarginStatement.under(company=programme.supplier(key).company))


def test_the_job_makes_one_statement_each_business_day_once_terms_are_entered(programme):
    awarded(programme)
    run_margin()
    assert statements(programme) == []
    set_terms(programme.utility, TERMS)
    first = timezone.localdate()
    for _ in range(7):
        run_margin()
        run_margin()
        programme.wait(days=1)
    week = [first + timedelta(days=n) for n in range(7)]
    # Juneteenth is observed on June 18.
    expected = [on for on in week if on.weekday() < 5 and on != date(2027, 6, 18)]
    assert [each.date for each in statements(programme)] == expected
    set_terms(programme.utility, TERMS | {"is_on": False})
    assert make_daily_statements(programme.tenant) == 0


def test_prices_fall_back_in_order_and_the_statement_names_those_that_are_not_fresh(programme):
    under_margin(programme)
    assert appraisal(programme).result.exposure == 0
    programme.wait(days=1)
    curve(programme, {"Q4 2027": (55, 41), "Oct 2027": (60, 42)})
    programme.wait(days=1)
    curve(programme, {"Sep 2027": (58, None), "Oct 2027": (None, 43)})
    found = appraisal(programme)
    prices = [(m.on_peak.current, m.off_peak.current) for m in found.inputs.positions[0].months]
    assert prices == [(58, Decimal("46.4")), (60, 43), (55, 41)]
    stale = " ".join(stale_prices_in(found.document))
    assert "Sep 2027: off-peak prices use the on-peak quote of" in stale
    assert "Oct 2027: on-peak prices use the quote of" in stale
    assert "Nov 2027: on-peak and off-peak prices use the quote of" in stale


def test_an_existing_contract_is_valued_from_entered_prices_and_its_own_schedule(programme):
    programme.supplier("A")
    imported(programme, contract(first_day=date(2027, 11, 1), last_day=date(2027, 12, 31)))
    set_terms(programme.utility, TERMS | {"independent": Decimal(7_000)})
    forecast(programme, [date(2027, 11, 1)])
    assert "no initial prices for Nov 2027 – Dec 2027" in gaps_in(appraisal(programme).document)[0]
    assert appraisal(programme).result.exposure == 70_000
    product, schedule = (
        party(programme).positions[0].product,
        {date(2027, 7, 1): 3_000, date(2027, 11, 1): 2_000},
    )
    set_product_terms(programme.utility, product, initial=quotes({"2027": (50, 40)}), schedule=schedule)
    found = appraisal(programme)
    assert found.result.exposure == 30_000 and "use the initial price" in stale_prices_in(found.document)[0]
    assert "no load forecast for Dec 2027" in gaps_in(found.document)[0]
    programme.wait(days=(date(2027, 11, 15) - timezone.localdate()).days)
    curve(programme, {"Nov 2027": (52, 40)})
    assert appraisal(programme).result.exposure == 20_000 + Decimal("1.1") * 10 * 1000 * 2 / 2


def test_unsecured_credit_follows_ratings_guaranties_and_affiliates(programme):
    under_margin(programme)

    def credit(key="A"):
        return appraisal(programme, key).result.unsecured_credit

    assert (credit(), credit("B")) == (40_000, 0)
    for ratings, expected in [
        ({"sp": "A", "moodys": "Baa3"}, 320_000),
        ({"sp": "A", "moodys": "Baa1", "fitch": "B"}, 400_000),
        ({"sp": "BB-"}, 0),
    ]:
        assess(programme, "A", **ratings)
        assert credit() == expected
    assess(programme, "A", 10**10, sp="AA", guarantor="Parent")
    assert credit() == 0
    post(programme, 50_000_000, "guaranty", expires_on=timezone.localdate())
    assert credit() == 50_000_000 and appraisal(programme).result.held == 0
    programme.wait(days=1)
    assert credit() == 0
    assess(programme, "A", 10**10, sp="AA", group="Family")
    assess(programme, "B", 10**10, sp="AA", group="family")
    assert (credit(), credit("B")) == (30_000_000, 30_000_000)
    assess(programme, "A", 10**10, sp="AA", group="Family", share_percent=Decimal(75))
    assert (credit(), credit("B")) == (45_000_000, 15_000_000)
    with pytest.raises(Refused, match="up to 25%"):
        assess(programme, "B", 10**10, sp="AA", group="Family", share_percent=Decimal(26))


def test_a_downgrade_or_a_corrected_curve_gives_a_new_statement_and_keeps_the_old(programme):
    under_margin(programme)
    programme.wait(days=1)
    wrong = curve(programme, {"2027": (600, 40)})
    run_margin()
    programme.wait(days=1)
    run_margin()
    assess(programme, "A", sp="BB-")
    assert len(statements(programme, "B")) == 2
    right = curve(programme, {"2027": (60, 40)}, wrong.date, reason="A slipped digit")
    found = [((each.date - wrong.date).days, each.revision, each.required) for each in statements(programme)]
    assert found == [(0, 1, 7_220_000), (0, 2, 92_000), (1, 1, 7_220_000), (1, 2, 7_260_000), (1, 3, 132_000)]
    withdraw_curve(programme.utility, right, reason="It was another hub's")
    assert {each.date: each.exposure for each in statements(programme)} == {
        wrong.date: 0,
        timezone.localdate(): 0,
    }


def test_two_downgrades_on_a_weekend_each_give_a_statement(programme):
    under_margin(programme)
    run_margin()
    programme.wait(days=5)
    for key in "AB":
        assess(programme, key, sp="BB+")
        last = statements(programme, key)[-1]
        assert (last.date.weekday(), last.unsecured_credit) == (5, 80_000)


def recalculated(content, tmp_path, **changes):
    """By a spreadsheet engine that shares nothing with ours."""
    (path := tmp_path / "statement.xlsx").write_bytes(content)
    model = ironcalc.load_from_xlsx(str(path), "en", "UTC")
    rows = {model.get_formatted_cell_value(0, row, 1): row for row in range(1, 21)}
    for label, value in changes.items():
        model.set_user_input(0, rows[label], 2, value)
    model.evaluate()
    return {
        name: model.get_formatted_cell_value(0, rows[label], 2).replace(",", "")
        for name, label in FIGURES.items()
    }


@pytest.mark.parametrize("case", CASES, ids=lambda path: path.name.split(".")[0])
def test_a_workbooks_formulas_give_the_statements_figures(case, tmp_path):
    document = json.loads(case.read_text()) | {"supplier": "=1+1", "payer": None}
    document["credit"]["basis"] = []
    for each in document["collateral"]:
        each["instrument"] = "Cash"
    for position in document["positions"]:
        position |= {"description": "", "location": "", "not_valued": {}}
        for month in position["months"]:
            month["on_peak"]["fresh"] = month["off_peak"]["fresh"] = True
    found = Appraisal.of(document)
    content = workbook_of(found)
    assert recalculated(content, tmp_path) == found.result.document()
    risen = calculate(found.inputs, rise_percent=Decimal(20)).document()
    assert recalculated(content, tmp_path, **{"Price rise to test, %": "20"}) == risen


def test_the_page_the_json_the_workbook_and_the_api_agree(programme, tmp_path):
    under_margin(programme)
    programme.wait(days=1)
    curve(programme, {"2027": (60, 45)})
    post(programme, 20_000)
    run_margin()
    (statement,), a, url = statements(programme), programme.supplier("A"), programme.tenant.url
    pages = programme.client(a)
    content = pages.get(url("margin-json", statement.pk)).content
    figures = calculate(read_statement(content)).document()
    assert figures == json.loads(content)["result"] and figures["call"] == "125000.00"
    assert recalculated(pages.get(url("margin-xlsx", statement.pk)).content, tmp_path) == figures
    assert "$184,800.00" in pages.get(url("margin-statement", statement.pk)).text
    (listed,) = programme.api(a).get("/api/v1/credit/statements/").json()
    assert (listed["id"], listed["exposure"]) == (str(statement.pk), "184800.00")
    assert programme.client(programme.supplier("B")).get(url("margin-json", statement.pk)).status_code == 404
    totals = programme.client(programme.regulator).get(url("counterparties")).text
    assert "$462,000" in totals and "Supplier A" not in totals


@pytest.mark.parametrize("suppliers", [3, pytest.param(50, marks=pytest.mark.exhaustive)])
def test_queries_do_not_grow_with_the_months(programme, suppliers):
    start = date(2027, 7, 1)
    rows = (
        contract(f"Supplier {n:02}", 2, first_day=start, last_day=date(2030, 6, 30)) for n in range(suppliers)
    )
    imported(programme, *rows, invoiced_from=start)
    forecast(programme, [month_start(start, n) for n in range(36)])
    set_terms(programme.utility, TERMS)
    prices = {str(year): (50, 40) for year in range(2027, 2031)}
    curve(programme, prices, date(2026, 1, 20))
    curve(programme, prices)

    def queries(months):
        client = programme.client(programme.utility)
        with CaptureQueriesContext(connection) as run:
            assert make_daily_statements(programme.tenant) == suppliers
            assert client.get(programme.tenant.url("counterparties"), {"rise": 20}).status_code == 200
        made = MarginStatement.of(programme.tenant).last()
        assert len(made.document["positions"][0]["months"]) == months
        return len(run)

    many = queries(36)
    programme.wait(days=(date(2030, 6, 10) - timezone.localdate()).days)
    assert queries(1) == many < 90
