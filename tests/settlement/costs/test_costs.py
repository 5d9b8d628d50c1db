"""Blended costs, the accrual, the price to compare and the results across years."""

import io
import re
import zipfile
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from xml.etree import ElementTree

from django.core.files.base import ContentFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from auctions.models import Product
from formats.hours.terms import hours_of
from formats.values.dates import month_start
from formats.values.text import rounded
from settlement.commission import decision
from settlement.costs.accrual import accrual
from settlement.costs.across_years import procurements, supplier_shares
from settlement.costs.assumptions import set_assumptions
from settlement.costs.blended import blended_costs
from settlement.forecast.entering import classes_of, set_forecast
from settlement.forecast.selectors import Expected
from settlement.invoicing.capacity.entering import set_final_prices, set_obligations
from settlement.invoicing.hourly import imports
from settlement.models import Position
from tenants.files import uploads
from tenants.models import Role
from tests.contracts import contract, imported
from tests.reading import text_in, words
from tests.settlement.utilities import LOADS, all_hours, bought, hours, issue_all
from tests.supply import NOVEMBER, closed

LOAD = "exampleton", "commercial"
WEST = "west", "commercial"
END_OF_NOVEMBER = date(2027, 11, 30)


def expect(programme, month, mwh, spot_price=None):
    figures = Expected(Decimal(mwh) / 2, Decimal(mwh) / 2, spot_price)
    set_forecast(programme.utility, {("Exampleton", "Commercial", month): figures})


def assume(programme, **figures):
    figures = {name: Decimal(figure) for name, figure in figures.items()}
    set_assumptions(programme.utility, classes_of(programme.tenant)[LOAD], **figures)


def uneven_hours(programme, utility, customer_class, base):
    actor, stamps = programme.utility, enumerate(hours_of(NOVEMBER, programme.tenant.zone))
    rows = (f"{at:%F %T}Z,{base * (1 + n % 24 / 24 + n / 700):.3f}" for n, at in stamps)
    file = uploads.store(actor, ContentFile("\n".join(["Hour beginning,Value", *rows]).encode(), "hours.csv"))
    job = imports.queue_import(actor, file, utility=utility, customer_class=customer_class, month=NOVEMBER)
    imports.read_waiting()
    imports.accept(actor, job)


def test_costs_and_the_accrual_agree_with_the_invoices(programme):
    """With seasonal factors, a spot part, a true-up, uneven hours, and a position that ends in mid-month."""
    factors = {"summer_factor": Decimal("1.2"), "other_factor": Decimal("0.9137")}
    bought(programme, capacity_proxies={"2027": "110.01"}, **factors)
    tenant = programme.tenant
    Position.of(tenant).filter(tranches=1).update(last_day=date(2027, 11, 12))
    for subject in (*LOADS.values(), ("East", ""), ("West", "")):
        uneven_hours(programme, *subject, 900 if subject[1] else 31)
    set_final_prices(programme.utility, {("West", 2027): Decimal("269.92")})
    daily = [Decimal(2000 + day) for day in range(30)]
    set_obligations(programme.utility, {("West", "Commercial", NOVEMBER): daily})

    accrued = sum(row.amount for row in accrual(tenant, END_OF_NOVEMBER) if row.month == NOVEMBER)
    invoices = issue_all(programme)
    assert accrued == sum(invoice.total for invoice in invoices)
    assert NOVEMBER not in {row.month for row in accrual(tenant, END_OF_NOVEMBER)}

    (cost,) = blended_costs(tenant, [NOVEMBER])[WEST]
    west = [invoice.statement for invoice in invoices if invoice.payer.name == "West"]
    paid, mwh = sum(each.total for each in west), sum(each.mwh for each in west)
    assert cost.contracts.spot and cost.contracts.capacity and len(west) == 2
    assert cost.contracted_price == rounded(paid / mwh) and abs(cost.contracts.total - paid) < Decimal("0.03")
    assert cost.contracts.mwh + cost.uncovered_mwh == cost.load


def test_what_an_invoice_holds_back_is_still_accrued(programme):
    bought(programme)
    all_hours(programme, but=("East", "Industrial"))
    issue_all(programme)

    def waiting():
        rows = accrual(programme.tenant, END_OF_NOVEMBER)
        return [(row.customer_class, row.amount) for row in rows if row.month == NOVEMBER]

    assert waiting() == [("Industrial", None)]
    hours(programme, "East", "Industrial", 1000)
    ((_, amount),) = waiting()
    assert [invoice.total for invoice in issue_all(programme)] == [amount] and not waiting()


def test_a_forecast_month_counts_imported_contracts_and_a_stated_price_for_the_rest(programme):
    proxy = {"capacity_proxies": {"2027": "100"}}
    block = contract(None, 20, "50.00", procurement="Block")
    imported(programme, contract(tranches=60, **proxy), block)
    tenant = programme.tenant

    def cost():
        return blended_costs(tenant, [NOVEMBER])[LOAD][0]

    assert (cost().contracted_price, cost().price, cost().total) == (65, None, None)
    assume(programme, spot_price="40")
    assert (cost().price, cost().total) == (60, None)
    set_final_prices(programme.utility, {("Exampleton", 2027): Decimal(200)})
    assert cost().needs == "a load forecast"
    expect(programme, NOVEMBER, 60_000, spot_price=Decimal(90))
    assert cost().needs == "capacity obligations"
    Product.of(tenant).update(tranche_mw=1)
    # The true-up is 60 MW x 30 days x $100, or $3 for each MWh of the class.
    assert (cost().price, cost().total) == (73, 73 * 60_000)

    # Earlier months were paid elsewhere, and the block is not invoiced here.
    (row,) = accrual(tenant, END_OF_NOVEMBER)
    assert (row.month, row.amount) == (NOVEMBER, 36_000 * 70 + 180_000)
    (first_day,) = accrual(tenant, NOVEMBER)
    assert first_day.mwh == rounded(18_000 * (Fraction(16, 336) + Fraction(8, 385)), 3)


def recalculated(content, **inputs):
    """The first sheet's cells, from the formulas alone. Their stored results are ignored."""
    archive, tag = zipfile.ZipFile(io.BytesIO(content)), "{*}"
    sheets = {
        name: {
            cell.get("r"): cell
            for cell in ElementTree.fromstring(archive.read(f"xl/worksheets/sheet{n}.xml")).iterfind(
                f".//{tag}c"
            )
        }
        for n, name in enumerate(("Main", "Months", "Adders"), start=1)
    }

    def value(sheet, address):
        if f"{sheet}_{address}" in inputs:
            return Decimal(inputs[f"{sheet}_{address}"])
        if address not in sheets[sheet]:
            return Decimal(0)
        if (formula := sheets[sheet][address].findtext(f"{tag}f")) is None:
            return Decimal(sheets[sheet][address].findtext(f"{tag}v"))

        def reference(found):
            own, left, top, right, bottom = found.groups()
            columns = map(chr, range(ord(left), ord(right or left) + 1))
            cells = [
                value(own or sheet, f"{c}{r}")
                for c in columns
                for r in range(int(top), int(bottom or top) + 1)
            ]
            return repr(cells if right else cells[0])

        functions = {
            "Decimal": Decimal,
            "SUM": sum,
            "SUMPRODUCT": lambda *lists: sum(a * b for a, b in zip(*lists, strict=True)),
            "ROUND": lambda x, places: x.quantize(Decimal(10) ** -places, ROUND_HALF_UP),
        }
        return eval(re.sub(r"(?:(\w+)!)?([A-Z])(\d+)(?::([A-Z])(\d+))?", reference, formula), functions)

    return [str(value("Main", address)) for address in ("D2", "H2", "J2")]


def test_the_price_to_compare_and_its_workbook(programme):
    imported(programme, contract(tranches=50, price="70.00"))
    tenant, client = programme.tenant, programme.client(programme.utility)
    # The months cost $71 and $75.8667, and the second has three times the load.
    expect(programme, NOVEMBER, 30_000, spot_price=Decimal(72))
    expect(programme, month_start(NOVEMBER, 1), 90_000, spot_price=Decimal("81.73"))
    expect(programme, month_start(NOVEMBER, 2), 0)
    query = {"first": "2027-11", "months": 3}
    assert "Needs losses and a tax rate" in words(client.get(tenant.url("price-to-compare"), query))

    url = tenant.url("cost-assumptions", classes_of(tenant)[LOAD].pk)
    typed = {"losses_percent": "6%", "tax_percent": "5.9", "monthly_kwh": 750}
    assert "Line 1 needs a name" in words(client.post(url, typed | {"adders": "12"}))
    assert "For 6%, enter 6" in words(client.post(url, typed | {"losses_percent": "0.06"}))
    client.post(url, typed | {"adders": "Transmission: $13.50\n=Credit: (1.50)"})
    page = words(client.get(tenant.url("price-to-compare"), query))
    assert all(each in page for each in ("74.65", "9.684¢/kWh", "$72.63", "This is an estimate"))

    content = client.get(tenant.url("price-to-compare-xlsx"), query).content
    assert recalculated(content) == ["74.65", "9.684", "72.63"]
    assert recalculated(content, Main_G2=0, Adders_D3=0, Months_E3=0) == ["71.00", "8.876", "66.57"]


def test_results_across_years_count_what_stands_in_a_fixed_number_of_queries(programme):
    imported(
        programme,
        contract("Elsewhere Energy", 30),
        contract(None, 10, "50.00"),
        invoiced_from=date(2027, 1, 1),
    )
    run = closed(programme, A=6, B=4)
    tenant, client = programme.tenant, programme.client(programme.regulator)
    new, old = procurements(tenant)
    assert (new.status, new.bidders, new.oversubscription, new.winners) == ("Approval pending", 2, 1, 2)
    assert (old.status, old.bidders, old.winners, old.products[0].price) == (
        "Procured elsewhere",
        None,
        None,
        65,
    )
    years, shares = supplier_shares([new, old])
    assert years == [2026, 2027] and shares[0] == ("Elsewhere Energy", [Fraction(3, 4), None, Fraction(3, 5)])
    decision.record_order(programme.manager, run.auction, order="Order 1", rejected=["P1"])
    new, old = procurements(tenant)
    assert (new.status, new.tranches) == ("Rejected", 0)

    def queries():
        buyer = programme.client(programme.utility)
        pages = [
            (client, "across-years"),
            (client, "costs"),
            (client, "price-to-compare"),
            (buyer, "accrual"),
        ]
        with CaptureQueriesContext(connection) as made:
            assert all(each.get(tenant.url(name)).status_code == 200 for each, name in pages)
        return len([query for query in made if "settlement_" in query["sql"] or "auctions_" in query["sql"]])

    before = queries()
    for n in range(3):
        more = contract(f"New {n}", 5, procurement=f"Round {n}", customer_class=f"Class {n}")
        imported(programme, more, invoiced_from=date(2026, 6, 1))
    assert queries() == before


def test_someone_limited_to_one_utility_sees_only_its_costs(programme):
    imported(programme, contract(), contract("Far Energy", utility="Faraway"), invoiced_from=date(2027, 1, 1))
    tenant, classes = programme.tenant, classes_of(programme.tenant)
    clerk = programme.person("clerk", Role.SETTLEMENT)
    tenant.memberships.filter(person=clerk.person).update(utilities=[str(classes[LOAD].utility_id)])
    client = programme.client(clerk)
    for name in (
        "costs",
        "costs-xlsx",
        "price-to-compare",
        "price-to-compare-xlsx",
        "accrual",
        "accrual-xlsx",
    ):
        text = text_in(client.get(tenant.url(name)).content)
        assert "Exampleton" in text and "Faraway" not in text
    for name in ("class-costs", "cost-assumptions"):
        assert [client.get(tenant.url(name, each.pk)).status_code for each in classes.values()] == [200, 404]
