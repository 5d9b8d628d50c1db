"""Three years of a class's data, from the menus to the public's download."""

from datetime import date
from math import cos, pi, sin
from pathlib import Path

import pytest

from auctions.utilities.keeping import add_utility
from formats.hours.terms import hours_of
from formats.values.dates import month_start
from tests.browser.steps import fill, follow, press, see
from tests.programme import Programme

pytestmark = pytest.mark.exhaustive


def exported_page(zone, first):
    rows = ["<tr><th>Hour beginning<th>Residential SSO kW<th>Residential Shopping kW<th>Residential Total kW"]
    for n, at in enumerate(hours_of(first, zone, 36)):
        total = round(900_000 + 200_000 * cos(n * pi / 2190) + 150_000 * sin(n * pi / 12))
        shopping = total // 4 + 5 * n
        if not 5000 <= n < 5900:
            rows.append(
                f"<tr><td>{at.astimezone(zone):%m/%d/%Y %H:%M}<td>{total - shopping}<td>{shopping}<td>{total}"
            )
    return f"<html><body><table>{''.join(rows)}</table></body></html>"


def upload(page, kind, name, text):
    follow(page, "Manage the data room")
    follow(page, "Upload data")
    page.get_by_label("Utility and class").select_option(label="Northfield Power and Light, Residential")
    page.get_by_label(kind).check()
    page.locator("[name=file]").set_input_files(
        {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
    )

    press(page, "Read the file")


def test_three_years_are_published_with_their_gap(visit):
    program, first = Programme("north"), month_start(date.today(), -37)  # noqa: DTZ011
    add_utility(program.manager, "Northfield Power and Light", ["Residential", "Commercial"])
    page = visit(program.utility, program.tenant.url("home"))
    page.set_default_timeout(90_000)
    upload(page, "Hourly load", "load.xls", exported_page(program.tenant.zone, first))
    see(page, "2,700 missing figures")
    page.get_by_label("Public", exact=True).check()
    press(page, "Publish this data")
    follow(page, "Edit details")
    fill(page, loss_factors="Secondary: 1.0786\nPrimary: 1.0412")
    press(page, "Save changes")

    rows = (
        f"{month_start(first, n):%b-%y},{300_000 - 900 * n},{100_000 + 950 * n},{25 + n / 4}%"
        for n in range(36)
    )
    heading = "Month,Default service customers,Shopping customers,Switching rate (%)"
    upload(page, "Monthly statistics", "counts.csv", "\n".join([heading, *rows]))
    page.get_by_label("Qualified Bidders only").check()
    press(page, "Publish this data")
    see(page, "268,500")

    page = visit(None, program.tenant.url("site"))
    follow(page, "Data room")
    see(page, "1 data set is available only to Qualified Bidders")
    follow(page, "Hourly load")
    see(page, "Secondary: 1.0786")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download CSV").first.click()
    lines = Path(download.value.path()).read_text().splitlines()
    assert len(lines) - 1 == len(hours_of(first, program.tenant.zone, 36))
    assert sum(line.endswith(",,,") for line in lines) == 900
