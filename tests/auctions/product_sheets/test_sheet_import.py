import io
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
import xlsxwriter

from auctions.product_sheets.sheets import import_products, read_products
from auctions.products.editing import save_product
from auctions.rulebooks.preset_rules import presets
from auctions.utilities.keeping import add_utility
from formats.errors import Unreadable
from tenants.safeguards.warnings import collecting
from tests.applications import Intake
from tests.product_sheets import answer, upload_sheet
from tests.reading import words

HEADINGS = "Code,Utility,Class,First day,Last day,Target,Total tranches"
ROW = "ME,Met-Ed,Commercial,2027-09-01,2028-05-31,4,13"


def read(text):
    return list(read_products(text.encode()).values())


@pytest.mark.parametrize(
    ("heading", "key"),
    [
        ("Price ($/MWh)", "starting_price"),
        ("Starting price, in USD per MWh", "starting_price"),
        ("Reservation price [$/MWh]", "reservation_price"),
        ("ReservationPrice", "reservation_price"),
        ("MW a tranche (peak)", "tranche_mw"),
    ],
)
def test_a_heading_may_carry_its_unit(heading, key):
    assert read(f'{HEADINGS},"{heading}"\n{ROW},72.5')[0][key] == Decimal("72.5")


@pytest.mark.parametrize("heading", ["Price (¢/kWh)", "Starting price ¢", "Reservation price ($/MW-day)"])
def test_another_unit_is_never_taken_for_ours(heading):
    with pytest.raises(Unreadable, match="another unit"):
        read(f"{HEADINGS},{heading}\n{ROW},7.25")


def test_a_row_of_units_belongs_to_the_headings():
    sheet = f"{HEADINGS},Price\n-,,,yyyy-mm-dd,,tranches,-,%s\n{ROW},72.5"
    assert read(sheet % "$/MWh")[0]["starting_price"] == Decimal("72.5")
    with pytest.raises(Unreadable, match="another unit"):
        read(sheet % "¢/kWh")


def test_unclear_dates_name_their_row_and_a_heading_can_settle_them():
    unclear = f"{HEADINGS}\n{ROW}\nPN,Pen,Commercial,6/1/2027,6/1/2028,4,13"
    with pytest.raises(Unreadable, match=r"Row 3, First day.*Jun 1, 2027 or Jan 6, 2027"):
        read(unclear)
    assert read(unclear.replace("First day", "First day (dd/mm/yyyy)"))[1]["first_day"] == date(2027, 1, 6)
    with pytest.raises(Unreadable, match=r"Row 2, First day.*day first. Row 2, Last day.*month first"):
        read(f"{HEADINGS}\nPN,Pen,Commercial,13/6/2027,5/31/2028,4,13")


def workbook(formula, result):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, [*HEADINGS.split(","), "Reservation price"])
        sheet.write_row(1, 0, ROW.split(","))
        sheet.write_formula(1, 7, formula, None, result)
    return output.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (workbook("=1/0", "#DIV/0!"), "Row 2, Reservation price: the cell shows the error #DIV/0!"),
        (workbook("=70+2", ""), "Row 2, Reservation price: its formula has no result"),
        (Path(__file__).with_name("error-cell.xls").read_bytes(), "Row 2, Reservation price: the cell holds"),
        (f"{HEADINGS}\n{ROW.replace('Met-Ed', '#REF!')}".encode(), "Row 2, Utility: the cell shows"),
    ],
    ids=["error", "never calculated", "xls", "text"],
)
def test_an_error_cell_is_not_an_empty_one(content, cause):
    with pytest.raises(Unreadable, match=cause):
        read_products(content)


def test_a_formula_reads_as_its_result():
    assert read_products(workbook("=70+2", 72))[2]["reservation_price"] == 72


@pytest.fixture
def run(programme):
    return programme.auction([], {}, start=False)


@pytest.fixture
def client(programme):
    return programme.client(programme.manager)


def test_a_sheet_in_its_own_words_is_asked_about_previewed_and_imported(programme, run, client):
    add_utility(programme.manager, "Met-Ed", ["Commercial"])
    page = upload_sheet(
        client,
        run,
        "Lot,Buyer,Segment,From,To,Sought,Out of,Analyst\n"
        "A,Met Ed,commercial,9/1/2027,6/1/2028,4,13,Kim\nB,Met-Edd,Commercial,9/1/2027,6/1/2028,3,13,Kim\n",
    )
    keys = ["code", "utility", "customer_class", "first_day", "last_day", "target", "class_tranches", "-"]
    page = answer(client, run, page, **{f"column-{n}": key for n, key in enumerate(keys)})
    assert "Row 3, Last day" not in words(page) and "Row 2, First day: the date" in words(page)
    assert "“Met-Edd”, in row 3" in words(page) and "Did you mean Met-Ed?" in words(page)
    page = answer(client, run, page, order="month-first", utility="=Met-Ed")
    assert "2 products will be added" in words(page) and "will not be imported: “Analyst”" in words(page)
    assert not run.auction.products.exists()
    assert answer(client, run, page).status_code == 302
    stored = run.auction.products.values_list("utility", "customer_class", "first_day")
    assert list(stored) == [("Met-Ed", "Commercial", date(2027, 9, 1))] * 2
    assert programme.tenant.utilities.count() == 1


def test_the_preview_shows_changes_and_a_stale_one_imports_nothing(programme, run, client):
    import_products(programme.manager, run.auction, f"{HEADINGS},Price\n{ROW},72".encode())
    page = upload_sheet(client, run, f"{HEADINGS},Price\n{ROW},")
    assert "ME Starting price $72.00 –" in words(page)
    product = run.auction.products.get()
    save_product(programme.manager, run.auction, {"starting_price": Decimal(74)}, product=product)
    assert "changed after you opened this page" in words(answer(client, run, page))
    assert run.auction.products.get().starting_price == 74


def test_a_mistake_in_a_sheet_is_warned_of_in_the_preview(run, client):
    page = upload_sheet(
        client, run, f"{HEADINGS},Minimum price,Maximum price,Reserve price\n{ROW},70,95,8.80"
    )
    assert "reservation price of $8.80" in words(page)
    assert not any(warning.link for warning in page.context["asking"].heard)
    assert answer(client, run, page).status_code == 302


def test_two_columns_cannot_hold_one_thing(run, client):
    page = upload_sheet(client, run, f"{HEADINGS},Price,Other\n{ROW},72,73")
    assert "already imported as Starting price" in words(answer(client, run, page, Other="starting_price"))


def test_after_the_announcement_only_a_change_to_it_needs_a_reason(programme, client):
    run = Intake(programme, targets=(10,)).run
    row = f"{HEADINGS},Price\nP1,Exampleton,Commercial,2027-09-01,2027-11-30,%d,100,76"
    assert answer(client, run, upload_sheet(client, run, row % 10)).status_code == 302
    page = upload_sheet(client, run, row % 12)
    assert "changes figures that were announced" in words(page)
    answer(client, run, answer(client, run, page, reason="More load"))
    assert run.auction.products.get().target == 12
    assert "More load" in programme.tenant.posts.get(body__contains="target").body


@pytest.mark.parametrize("preset", presets())
def test_the_example_imports_as_it_is_under_every_preset(programme, client, preset):
    run = programme.auction([], {}, start=False, preset=preset)
    with collecting() as warnings:
        added, _ = import_products(
            programme.manager, run.auction, client.get(run.url("example-products-csv")).content
        )
    assert added and not warnings


def test_a_note_among_the_units_and_a_total_of_proxies_are_passed_over():
    sheet = f"{HEADINGS},Price,Proxy,Notes\n,,,,,tranches,,%s,$/MW-day,As filed\n"
    sheet += f"{ROW},72.5,110,\nTotal,,,,,4,13,72.5,110,"
    (product,) = read(sheet % "$/MWh")
    assert (product["starting_price"], product["capacity_proxies"]) == (Decimal("72.5"), {"2027": "110.00"})
    with pytest.raises(Unreadable, match="another unit"):
        read(sheet % "¢/kWh")


def test_capacity_proxies_travel_through_a_sheet(programme):
    header, two_years = f"{HEADINGS},Capacity proxy ($/MW-day)", ROW.replace("2028-05", "2029-05")
    assert read(f'{header}\n{ROW},"$110,5"')[0]["capacity_proxies"] == {"2027": "110.50"}
    for cell, fault in {
        "110": "2 delivery years",
        "2030/31: 110": "that the product covers",
        "2027/29: 110": "that the product covers",
        "2027: 110; 2027: 120": "more than once",
        "2027: 1.100": "could not be read",
        "2027: 0": "is zero",
    }.items():
        with pytest.raises(Unreadable, match=f"Row 2, Capacity proxies: .*{fault}"):
            read(f"{header}\n{two_years},{cell}")

    first, second = (programme.auction([], {}, start=False) for _ in range(2))
    client, proxies = programme.client(programme.manager), {"2027": "110.01", "2028": "120.00"}
    sheet = f'{header}\n{two_years},"2027/2028 $110.01, 2028-29: 120"'
    assert "$120.00/MW-day for 2028/29" in words(upload_sheet(client, first, sheet))
    import_products(programme.manager, first.auction, sheet.encode())
    for route in ("products-csv", "products-xlsx"):
        import_products(programme.manager, second.auction, client.get(first.url(route)).getvalue())
        assert second.auction.products.get().capacity_proxies == proxies
        import_products(programme.manager, second.auction, f"{HEADINGS}\n{ROW}".encode())
        assert second.auction.products.get().capacity_proxies == {"2027": "110.01"}


@pytest.mark.parametrize("heading", ["MW per tranche", "MW a tranche"])
def test_the_tranche_size_is_read_under_its_present_and_its_earlier_heading(heading):
    (values,) = read_products(f"{HEADINGS},{heading}\n{ROW},48.5".encode()).values()
    assert values["tranche_mw"] == Decimal("48.5")
