"""Capacity proxies, and the true-up to the final price."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from auctions.products.capacity import DeliveryYear
from auctions.utilities.renaming import rename_class, rename_utility
from bidding.start.starting import start_auction
from formats.errors import Unreadable
from formats.writing.spreadsheets import to_xlsx
from settlement.agreements import lifecycle
from settlement.invoicing.capacity.entering import set_final_prices, set_obligations
from settlement.invoicing.capacity.sheets import obligation_sheet, read_obligations
from settlement.invoicing.pending import months_to_settle
from tenants.safeguards.warnings import collecting
from tests.programme import product_values
from tests.reading import text_in, words
from tests.settlement.utilities import all_hours, amounts, bought, drafts, issue_all
from tests.supply import NOVEMBER

WEST = "West", "Commercial", NOVEMBER


@pytest.fixture
def run(programme):
    return bought(programme, capacity_proxies={"2027": "110.01"})


def true_ups(programme):
    return [amounts(draft, "capacity") for draft in drafts(programme).values()]


def test_a_delivery_year_runs_from_june_to_may():
    assert list(map(str, DeliveryYear.between(date(2027, 5, 31), date(2028, 5, 31)))) == [
        "2026/27",
        "2027/28",
    ]


def test_the_manager_states_a_proxy_that_bidders_see_and_that_freezes_at_round_1(programme):
    run = programme.auction([product_values("P1", 10, "60.00")], {"A": 5, "B": 5}, start=False)
    client, url = programme.client(programme.manager), run.url("capacity-proxies")
    assert "seldom outside" in words(client.post(url, {"2027_P1": "11001"}))
    client.post(url, {"2027_P1": "110.01"})
    assert "$110.01/MW-day for 2027/28" in words(
        programme.client(programme.supplier("A")).get(run.url("auction"))
    )
    api, products = programme.api(programme.manager, "manage"), run.api_url("products/")

    def send(proxies):
        body = {"products": [{"code": "P1", "capacity_proxies": proxies}]}
        return api.post(products, body, content_type="application/json").json()

    assert "has no delivery in 2031/32" in send({"2031": "100"})["message"]
    assert "must be a year" in send({"next": "100"})["message"]
    assert send({"2027": "120"})["products"][0]["capacity_proxies"] == {"2027": "120.00"}
    start_auction(programme.manager, run.auction)
    assert "has started" in send({})["message"]


def test_a_month_already_billed_is_caught_up_and_a_wrong_price_is_put_right(programme, run):
    def is_pending():
        return NOVEMBER in months_to_settle(programme.tenant, date(2028, 1, 1))

    tenant, client = programme.tenant, programme.client(programme.utility)
    all_hours(programme)
    issue_all(programme)
    programme.wait(minutes=1)
    assert not is_pending()
    assert "compared with a proxy price of $110.01" in words(
        client.post(tenant.url("final-prices"), {"2027_West": "26.99"})
    )
    client.post(tenant.url("final-prices"), {"2027_West": "$269.92"})
    assert is_pending() and "needs daily capacity obligations" in words(
        client.get(tenant.url("month", NOVEMBER))
    )
    url = tenant.url("obligations", NOVEMBER)
    assert "or 30 daily values. You entered 2" in words(client.post(url, {"west|commercial": "1 000"}))
    client.post(url, {"west|commercial": "1,000"})
    with collecting() as warnings:
        invoice, _ = issue_all(programme)
    assert (invoice.total, is_pending()) == (Decimal("191892.00"), False)
    assert "invoice-apart" not in {warning.code for warning in warnings}
    assert "(final $269.92 − proxy $110.01) × 1,200 MW-days" in words(
        client.get(tenant.url("invoice", invoice.pk))
    )
    assert "269.92" in text_in(client.get(tenant.url("invoice-xlsx", invoice.pk)).content)

    set_final_prices(programme.utility, {("West", 2027): Decimal("100.01")})
    assert true_ups(programme)[0] == -191_892 - 12_000
    set_final_prices(programme.utility, {("West", 2027): None})
    assert true_ups(programme)[0] == -191_892


def test_a_true_up_counts_each_days_obligation_and_share_and_follows_a_new_name(programme, run):
    all_hours(programme)
    set_final_prices(programme.utility, {(name, 2027): Decimal("100.01") for name in ("East", "West")})
    set_obligations(programme.utility, {WEST: [Decimal(1000 + n) for n in range(30)]})
    agreement = run.auction.agreements.get(company__name="Supplier B")
    lifecycle.fail(programme.utility, agreement, reason="x", costs=Decimal(0), from_day=date(2027, 11, 3))
    # East's energy goes ahead without its true-up. B has 1% of 1,000 and 1,001 MW, at −$10.
    expected = [0, -12_174, Decimal("-200.10")]
    assert true_ups(programme) == expected
    west = programme.tenant.utilities.get(name="West")
    rename_class(programme.manager, west.classes.get(), "COMMERCIAL", "Capitals")
    rename_utility(programme.manager, west, "Western", "Renamed")
    assert true_ups(programme) == expected


def test_obligations_come_from_a_sheet_of_days_or_of_periods(programme, run):
    tenant, client = programme.tenant, programme.client(programme.utility)
    head = "Utility,Class,From,To,MW\n"
    rows = 'west,commercial,6/1/2020,11/29/2027,"1,000.0"\nWest,Commercial,11/30/2027,,1100\n'
    sent = client.post(
        tenant.url("upload-obligations"),
        {"file": SimpleUploadedFile("mw.csv", (head + rows + "Total,,,,2100").encode())},
    )
    assert sent.status_code == 302, words(sent)
    read_back = read_obligations(tenant, to_xlsx([obligation_sheet(tenant, NOVEMBER)]))
    assert (len(read_back), read_back[WEST]) == (3, [1000] * 29 + [1100])
    for faulty, says in {
        "West,Commercial,2027-11-01,2027-11-29,1": "no obligation for .*30",
        rows + "West,Commercial,11/15/2027,,1": "Row 4.*already has an obligation",
        "North,Commercial,2027-11-01,,1": "Row 2: 'North' is not one",
        "West,Commercial,2027-11-01,,-1": "not between 0 and",
        "West,Commercial,2020-11-01,,1": "No row in the file",
    }.items():
        with pytest.raises(Unreadable, match=says):
            read_obligations(tenant, (head + faulty).encode())
