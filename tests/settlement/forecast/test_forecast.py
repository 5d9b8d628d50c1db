"""The forecast: proposed from history, replaced from a sheet, and used by the report."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from auctions.models import Product
from auctions.utilities.renaming import rename_utility
from formats.hours.terms import hours_of
from infosite.results import class_averages
from settlement.forecast.entering import set_forecast
from settlement.forecast.history import propose_forecast
from settlement.forecast.peak_hours import is_on_peak
from settlement.forecast.selectors import Expected, forecast_of, per_tranche
from settlement.forecast.sheets import read_month
from settlement.reports import files
from settlement.reports.full_report import CHECKLIST
from tenants.safeguards.warnings import collecting
from tests.checking import answers, go_on
from tests.contracts import contract, imported
from tests.programme import product_values
from tests.reading import words
from tests.reports import page_of, report_of, rows, without_layout
from tests.supply import NOVEMBER, accept_hours, closed

LOAD = "exampleton", "commercial"
HEADER = "Utility,Customer class,Month,On-peak MWh,Off-peak MWh\n"


def expect(programme, months, on_peak, off_peak):
    figures = Expected(Decimal(on_peak), Decimal(off_peak))
    return set_forecast(programme.utility, {("Exampleton", "Commercial", month): figures for month in months})


def upload(client, tenant, content):
    file = SimpleUploadedFile("forecast.csv", content.encode() if isinstance(content, str) else content)
    return client.post(tenant.url("import-forecast"), {"file": file})


def go_ahead(client, tenant, page, **chosen):
    form = page.context["form"]
    data = {field.name: field.data or "" for field in form}
    data |= {next(f.name for f in form if word in f.label): value for word, value in chosen.items()}
    return client.post(tenant.url("import-forecast"), data | answers(page))


@pytest.mark.parametrize(
    "text",
    [
        "2027-06",
        "2027/6",
        "202706",
        "46539",
        "Jun-27",
        "June 2027",
        "06/2027",
        "6/1/2027",
        "1/6/2027",
        "2027-06-30",
    ],
)
def test_a_month_is_read_as_people_write_it(text):
    # 6/1/2027 could also be January 6, but that is neither end of a month.
    assert read_month(text) == date(2027, 6, 1)


@pytest.mark.parametrize("text", ["2027", "2027-13", "June", "6/27", "2027-06-15", "Q3 2027"])
def test_nothing_else_passes_for_a_month(text):
    assert read_month(text) is None


def test_history_is_applied_to_each_months_own_hours_and_spares_a_sheet(programme, monkeypatch):
    imported(programme, contract())
    tenant, earlier = programme.tenant, date(2026, 11, 1)
    published = {
        month: {hour: Decimal(300 if is_on_peak(hour) else 200) for hour in hours_of(month, tenant.zone)}
        for month in (earlier, NOVEMBER)
    }
    monkeypatch.setattr("settlement.forecast.history.published_history", lambda *_: dict(published))
    accept_hours(programme, "Commercial", 100)
    # It has 21 working days and 721 hours.
    month = date(2028, 11, 1)

    def proposed(**options):
        (found,) = propose_forecast(tenant, [month, date(2028, 12, 1)], **options).entries.values()
        return found.on_peak, found.off_peak

    assert proposed() == (336 * 100, 385 * 100)
    assert proposed(change_percent=Decimal(-10)) == (336 * 90, 385 * 90)
    assert 336 * 195 < proposed(years=2)[0] < 336 * 200

    expect(programme, [month], 5, 5)
    client = programme.client(programme.utility)
    page = client.post(tenant.url("propose-forecast"), {"years": 1})
    assert "no history for January" in words(page) and "from a sheet will be kept" in words(page)
    go_on(client, tenant.url("propose-forecast"), {"years": 1})
    forecast = forecast_of(tenant)
    assert (forecast[LOAD, month].total, forecast[LOAD, NOVEMBER].total) == (10, 72100)
    product = tenant.utilities.get().products.get()
    assert per_tranche(forecast, product, NOVEMBER) == (Fraction(336), Fraction(385))
    assert per_tranche(forecast, product, date(2027, 12, 1)) is None


def test_a_sheet_is_questioned_previewed_and_can_be_corrected(programme):
    imported(programme, contract())
    tenant, client = programme.tenant, programme.client(programme.utility)
    sheet = HEADER.replace("On-peak MWh", "5x16") + "Exampelton,Commercial,Nov-27,40000,38000.5\n"
    page = upload(client, tenant, sheet + "Total,,,40000,38000.5\n")
    assert "Did you mean Exampleton?" in words(page) and "Add it as a new" not in words(page)
    page = go_ahead(client, tenant, page, Exampelton="=Exampleton", x16="on_peak")
    assert "1 monthly forecast will be added" in words(page) and not forecast_of(tenant)
    go_ahead(client, tenant, page)
    assert forecast_of(tenant) == {(LOAD, NOVEMBER): Expected(40000, Decimal("38000.5"))}

    for kind in ("csv", "xlsx"):
        page = upload(client, tenant, client.get(tenant.url(f"forecast-current-{kind}")).content)
        assert "1 monthly forecast will stay the same" in words(page) and "be withdrawn" not in words(page)
        page = upload(client, tenant, client.get(tenant.url(f"forecast-example-{kind}")).content)
        assert "3 monthly forecasts will be added" in words(page)

    faulty = (
        "Exampleton,Commercial,2027-11,1,\nExampleton,Commercial,soon,1,1\nExampleton,Commercial,2028-01,-1,1"
    )
    said = words(upload(client, tenant, HEADER + faulty))
    assert all(
        each in said for each in ("Row 2: Off-peak MWh is empty", "is not a month", "Row 4: On-peak and")
    )
    assert "Load must be in MWh" in words(upload(client, tenant, sheet.replace("5x16", "On-peak kWh")))

    rename_utility(programme.manager, tenant.utilities.get(), "Newton", "Renamed")
    assert list(forecast_of(tenant)) == [(("newton", "commercial"), NOVEMBER)]
    page = upload(client, tenant, HEADER + "Newton,Commercial,2027-11,,")
    assert "will be withdrawn" in words(page)
    go_ahead(client, tenant, page)
    assert not forecast_of(tenant)


def test_unlikely_figures_raise_one_warning_for_each_kind(programme):
    imported(programme, contract())
    Product.of(programme.tenant).update(tranche_mw=2)
    months = [date(2028, n, 1) for n in (1, 2, 3)]

    def warned(on_peak, off_peak):
        with collecting() as warnings:
            expect(programme, months, on_peak, off_peak)
        return [warning.message for warning in warnings]

    assert warned(40_000, 38_000) == warned(44_000, 39_000) == []
    (in_kwh,) = warned(40_000_000, 38_000_000)
    assert "tranches total 200 MW" in in_kwh and "2 later months" in in_kwh
    assert "MW on-peak and" in warned(70_000, 3_800)[-1]


@pytest.mark.exhaustive
def test_the_report_gives_its_cost_and_the_blended_change_and_then_stays_as_transmitted(
    programme, monkeypatch
):
    without_layout(monkeypatch)
    year = {"first_day": date(2026, 11, 1), "last_day": date(2027, 12, 31)}
    imported(programme, contract("Old Energy", 30, "80.00", **year), invoiced_from=NOVEMBER)
    terms = {"class_tranches": 100, "customer_class": "Commercial", "first_day": NOVEMBER}
    terms |= {"summer_factor": Decimal(1), "other_factor": Decimal(1)}
    products = [
        product_values("P1", 10, "60.00") | terms | {"last_day": date(2027, 11, 30)},
        product_values("P2", 10, "40.00") | terms | {"last_day": date(2027, 12, 31)},
    ]
    run = programme.auction(products, {"A": 10, "B": 10})
    run.play(A={"P1": 5, "P2": 5}, B={"P1": 5, "P2": 5})
    expect(programme, [NOVEMBER], 6_000, 4_000)
    assert "To give the total cost" in words(programme.client(programme.manager).get(run.url("report")))
    expect(programme, [date(2027, 12, 1)], 15_000, 15_000)

    report = report_of(run)
    assert rows(report, "Volume")[-1]["Estimated cost, $"] == 1_000 * 60 + 4_000 * 40
    (change,) = rows(report, "Blended prices")
    # (12,000 MWh x $80 + 1,000 x $60 + 4,000 x $40) / 17,000
    assert list(change.values())[2:] == [80, 30, *map(Decimal, ("69.41", "42.5", "-10.59", "-13.2"))]

    def as_told():
        run.auction.review.refresh_from_db()
        return files.edition(run.auction, files.PAGE, with_assessment=True), class_averages(
            run.auction.review
        )

    own_part = {"assessment": "Sound", "checklist": dict.fromkeys(CHECKLIST, True)}
    files.save_assessment(programme.manager, run.auction, own_part)
    files.transmit(programme.manager, run.auction)
    before = as_told()
    programme.wait(minutes=1)
    expect(programme, [NOVEMBER], 9_000, 9_000)
    assert as_told() == before and b"$220,000" in before[0] and before[1] == {"Commercial": 44}


def test_the_report_adds_the_spot_part_once_its_price_is_stated(programme):
    terms = {"class_tranches": 100, "first_day": NOVEMBER, "last_day": date(2027, 11, 30)}
    terms |= {"customer_class": "Commercial", "summer_factor": Decimal(1), "other_factor": Decimal(1)}
    run = closed(programme, "firstenergy-pa-2013", product=terms, A=5, B=5)
    expect(programme, [NOVEMBER], 5_000, 5_000)
    assert "costing $54,000" in page_of(run) and "With the spot part" not in page_of(run)
    priced = Expected(Decimal(5_000), Decimal(5_000), Decimal(30))
    set_forecast(programme.utility, {("Exampleton", "Commercial", NOVEMBER): priced})
    # 900 MWh at $60, and 100 MWh at $30 plus the adder of $20.
    assert "the total cost is about $59,000" in page_of(run)
