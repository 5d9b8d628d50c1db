from datetime import date
from itertools import product

import pytest

from formats.values.dates import month_start
from tests.browser.steps import follow, press, see
from tests.contracts import contract, imported

UTILITIES = ("Eastwhere Power & Light", "Northwhere Electric", "Southwhere Edison", "Westwhere Power")
LOADS = list(product(UTILITIES, ("Residential", "Commercial", "Industrial")))


@pytest.mark.exhaustive
def test_a_utility_goes_from_a_forecast_sheet_to_a_price_to_compare(programme, visit):
    contracts = [
        contract(f"Supplier {n}", 50, price, procurement=f"Spring {year}", date=date(year, 3, 2))
        | {"utility": utility, "customer_class": name, "last_day": date(2029, 5, 31)}
        for utility, name in LOADS
        for n, (year, price) in enumerate([(2025, "70.00"), (2026, "79.30")])
    ]
    imported(programme, *contracts, invoiced_from=date(2027, 4, 1))
    months = [month_start(date(2027, 4, 1), n) for n in range(26)]
    rows = [f"{utility},{name},{month:%Y-%m},412500,398200" for utility, name in LOADS for month in months]
    content = "\n".join(["Utility,Class,Month,On-peak MWh,Off-peak MWh", *rows]).encode()

    page = visit(programme.utility, "/")
    follow(page, "Load forecast")
    follow(page, "Import a forecast")
    page.set_input_files("[type=file]", {"name": "forecast.csv", "mimeType": "text/csv", "buffer": content})
    press(page, "Preview the forecast")
    see(page, "312 monthly forecasts will be added")
    press(page, "Import the forecast")
    see(page, "The forecast is saved")
    follow(page, "Supply costs")
    see(page, "$726,225,060")
    follow(page, "Eastwhere Power & Light, Residential")
    follow(page, "Edit assumptions")
    page.get_by_label("Losses, %").fill("6")
    page.get_by_label("The utility's adders").fill("Transmission: 12.00")
    page.get_by_label("Tax on gross receipts").fill("5.9")
    press(page, "Save assumptions")
    follow(page, "Price to compare")
    see(page, "9.684¢/kWh")
    follow(page, "Accrual")
    see(page, "$181,556,265.00")

    page = visit(programme.regulator, "/")
    follow(page, "Results across years")
    see(page, "Procured elsewhere")
