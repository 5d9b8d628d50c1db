import io
from datetime import date
from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction
from python_calamine import CalamineWorkbook

from auctions.rulebooks.rules import PriceFormula
from settlement.agreements import lifecycle
from settlement.arithmetic import charges, rate
from settlement.invoicing import invoices
from settlement.invoicing.hourly import imports
from settlement.invoicing.month import SettlementMonth
from settlement.invoicing.pending import months_to_settle
from settlement.models import Import, Invoice
from tenants.errors import Refused
from tests.programme import case
from tests.reading import text_in, words
from tests.supply import NOVEMBER, accept, accept_hours, closed, complete, hourly_file, issue, queue_hours

FIXED = PriceFormula(customer_class="*", fixed_percent=100, spot_percent=0, adder=0, seasonal=False)


def test_the_rulebooks_figures():
    assert [rate(Decimal("60.00"), Decimal(factor)) for factor in ("1.1180", "0.9581")] == [
        Decimal("67.08"),
        Decimal("57.49"),
    ]
    amounts = [
        charges([Decimal(mwh)], None, [1], 1, price=Decimal("84.12"), factor=Decimal(1), formula=FIXED)[
            0
        ].amount
        for mwh in ("4862.045", "152.465")
    ]
    assert (amounts, sum(amounts)) == ([Decimal("408995.23"), Decimal("12825.36")], Decimal("421820.59"))


def test_a_line_rounds_half_up_once_from_an_exact_share():
    # A third of 0.015 MWh at $1 is exactly half a cent, which no decimal share would reach.
    assert charges(
        [Decimal("0.005")] * 3, None, [1] * 3, 3, price=Decimal(1), factor=Decimal(1), formula=FIXED
    )[0].amount == Decimal("0.01")


@pytest.fixture
def run(programme):
    programme.supplier("A", "=1+1")
    product = {
        "customer_class": "Residential",
        "class_tranches": 25,
        "summer_factor": Decimal("1.1180"),
        "other_factor": Decimal("0.9581"),
    }
    run = closed(programme, "firstenergy-pa-2013", product=product, A=3, B=5)
    accept(run)
    complete(run, "A"), complete(run, "B")
    programme.wait(days=200)
    return run


def draft(programme, key="A"):
    return SettlementMonth(programme.tenant, NOVEMBER).draft(programme.supplier(key).company)


def test_fixed_and_spot_lines_then_a_correction_and_an_adjustment(programme, run):
    accept_hours(programme, "Residential", 1000)
    with pytest.raises(Refused, match="real-time prices"):
        draft(programme)
    accept_hours(programme, "", 30)
    first = issue(programme, "A")
    # 721 hours × 1,000 MWh × 3/25 = 86,520 MWh: 90% at $57.49, and 10% at $30 + $20.
    assert [line.amount for line in first.statement.lines] == [Decimal("4476631.32"), Decimal("432600.00")]
    assert draft(programme).lines == []

    stale = draft(programme, "B").digest
    accept_hours(programme, "", 25)
    with pytest.raises(Refused, match="has changed"):
        invoices.issue(programme.utility, programme.supplier("B").company, NOVEMBER, digest=stale)
    adjustment = {
        "period": date(2027, 9, 1),
        "customer_class": "Residential",
        "description": "Meter error",
        "amount": Decimal("10.01"),
    }
    invoices.add_adjustment(
        programme.utility, NOVEMBER, adjustment | {"company": programme.supplier("A").company}
    )
    second = issue(programme, "A")
    assert [(line.component, line.amount) for line in second.statement.lines] == [
        ("spot", -43260),
        ("adjustment", Decimal("10.01")),
    ]
    assert (second.statement.settlement, second.number[-4:], draft(programme).lines) == (
        "secondary",
        "0002",
        [],
    )
    with pytest.raises(IntegrityError), transaction.atomic():
        Invoice.unscoped.update(total=0)


def test_a_correction_or_a_default_reopens_the_month_until_each_supplier_has_its_invoice(programme, run):
    def is_pending():
        return NOVEMBER in months_to_settle(programme.tenant, date(2028, 1, 1))

    accept_hours(programme, "Residential", 1000), accept_hours(programme, "", 30)
    issue(programme, "A"), issue(programme, "B")
    assert not is_pending()
    programme.wait(minutes=1)
    accept_hours(programme, "Residential", 900)
    refund = issue(programme, "A")
    assert is_pending()
    issue(programme, "B")
    assert not is_pending()
    page = words(programme.client(programme.utility).get(programme.tenant.url("invoice", refund.pk)))
    assert f"due from the supplier ${-refund.total:,}" in page
    agreement = run.auction.agreements.first()
    lifecycle.fail(programme.utility, agreement, reason="Gone", costs=Decimal(0), from_day=date(2027, 11, 20))
    assert is_pending()


def test_an_adjustment_is_for_a_month_that_was_supplied(programme, run):
    values = {"company": programme.supplier("A").company, "period": date(2019, 1, 1)}
    with pytest.raises(Refused, match="served no load in January 2019"):
        invoices.add_adjustment(programme.utility, NOVEMBER, values)


def test_a_default_counts_only_the_hours_in_force_and_the_load_reconciles(programme, run):
    accept_hours(programme, "Residential", 1000)
    accept_hours(programme, "", 30)
    issue(programme, "A")
    agreement = run.auction.agreements.get(company__name="=1+1")
    lifecycle.fail(programme.utility, agreement, reason="x", costs=Decimal(0), from_day=date(2027, 11, 11))
    assert "for 241 hours" in draft(programme).lines[0].detail and draft(programme).total < 0
    (check,) = SettlementMonth(programme.tenant, NOVEMBER).reconciliations.values()
    assert (check.suppliers, check.uncovered, check.difference) == (
        [("=1+1", 28_920), ("Supplier B", 144_200)],
        547_880,
        0,
    )


def test_nothing_is_issued_while_more_than_the_whole_load_is_bought(programme):
    for _ in range(2):
        run = closed(programme, product={"class_tranches": 10}, A=8)
        accept(run)
        complete(run, "A")
    accept_hours(programme, "Commercial", 1000)
    with pytest.raises(Refused, match="exceed 100%"):
        issue(programme, "A")


def test_sealed_bid_winners_are_paid_each_tranches_own_price(programme):
    run = programme.auction_of(case("printed-sealed-bid"))
    run.play(A={"P1": 34}, B={"P1": 55}, C={"P1": 21}, D={"P1": 0})
    run.play(A={"P1": 30}, B={"P1": 55}, C={"P1": 10})
    run.play(
        A={"offers": [{"tranches": 3, "price": "74.00"}, {"tranches": 1, "price": "74.50"}]},
        C={"offers": [{"tranches": 11, "price": "75.00"}]},
    )
    accept(run)
    complete(run, "A")
    accept_hours(programme, "Commercial", 100)
    assert [(line.mwh, line.rate) for line in draft(programme).lines] == [
        (21630, run.round.board.prices["P1"]),
        (2163, 74),
        (721, Decimal("74.50")),
    ]


def test_the_supplier_gets_it_in_every_form_with_its_name_as_text(programme, run):
    load = accept_hours(programme, "Residential", 1000)
    accept_hours(programme, "", 30)
    invoice, api = issue(programme, "A"), programme.api(programme.supplier("A"))
    (listed,) = api.get("/api/v1/invoices/").json()
    assert (listed["class_totals"], listed["paid_on"]) == ({"Residential": "4909231.32"}, None)
    pdf = text_in(api.get(f"/api/v1/invoices/{invoice.pk}/invoice.pdf").content)
    assert "$4,909,231.32" in pdf and load.upload.sha256 in pdf
    content = api.get(f"/api/v1/invoices/{invoice.pk}/invoice.xlsx").content
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    hours = book.get_sheet_by_name("Hours").to_python()[1:]
    assert len(hours) == 721 and sum(row[9] + row[11] for row in hours) == pytest.approx(4909231.32)
    assert ["Supplier", "=1+1"] in book.get_sheet_by_name("About").to_python() and "<f>" not in text_in(
        content
    )


def test_an_import_that_a_dead_worker_left_is_read_again(programme, run):
    job = queue_hours(programme, "Residential", hourly_file(1000))
    Import.unscoped.update(state="reading")
    imports.read_waiting()
    assert not job.hourly_months.exists()
    programme.wait(minutes=6)
    imports.read_waiting()
    assert job.hourly_months.get().total == 721_000
