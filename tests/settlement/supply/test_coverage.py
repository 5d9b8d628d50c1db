"""The supply picture, a cell's detail and the download."""

import csv
import io
from datetime import date
from fractions import Fraction

import pytest

from settlement.supply.coverage import Cell
from settlement.supply.plan import Month
from tests.reading import words
from tests.supply import accept, closed, complete

CELL = {"utility": "Exampleton", "class": "Commercial", "month": "2027-11"}


@pytest.fixture
def run(programme):
    """A has 5% and has signed; B has 3% and has not."""
    run = closed(programme, A=5, B=3)
    accept(run)
    complete(run, "A")
    return run


def get(programme, actor, page="supply", **query):
    return programme.client(actor).get(programme.tenant.url(page), query)


@pytest.mark.parametrize(
    ("covered", "figure", "shade"),
    [
        (Fraction(0), 0, "none"),
        (Fraction(1, 1000), 1, "least"),
        (Fraction(1, 4), 25, "low"),
        (Fraction(2, 3), 67, "half"),
        (Fraction(999, 1000), 99, "high"),
        (Fraction(1), 100, "full"),
        (Fraction(1001, 1000), 101, "over"),
    ],
)
def test_rounding_never_makes_a_month_look_empty_or_exactly_full(covered, figure, shade):
    cell = Cell(None, Month(date(2027, 11, 1), [("A", covered, False)], None))
    assert (cell.figure, cell.shade) == (figure, shade)


def test_staff_see_every_supplier_in_a_cell(programme, run):
    label = "Exampleton, Commercial, November 2027: 8%, with 3.00% of the load under unsigned agreements"
    assert label in get(programme, programme.utility).content.decode()
    detail = words(get(programme, programme.utility, **CELL))
    assert "Covered 8.00% Uncovered 92.00%" in detail
    assert "Supplier A" in detail and "Supplier B Unsigned" in detail


def test_a_supplier_sees_only_its_own_share_anywhere(programme, run):
    supplier = programme.supplier("A")
    assert 'November 2027: 5%"' in get(programme, supplier).content.decode()
    detail = words(get(programme, supplier, **CELL))
    assert "Your share 5.00%" in detail and "Supplier B" not in detail and "Uncovered" not in detail
    rows = csv.DictReader(io.StringIO(get(programme, supplier, "supply-csv").content.decode("utf-8-sig")))
    assert {row["Supplier"] for row in rows} == {"Supplier A"}
    assert get(programme, programme.supplier("C"), **CELL).status_code == 404


def test_each_month_of_the_download_adds_up_to_the_whole_load(programme, run):
    text = get(programme, programme.manager, "supply-csv").content.decode("utf-8-sig")
    november = [row for row in csv.DictReader(io.StringIO(text)) if row["Month"] == "2027-11"]
    shares = {row["Supplier"]: float(row["Share, %"]) for row in november}
    assert shares == {"Supplier A": 5, "Supplier B": 3, "Uncovered": 92}


def test_a_cell_that_the_picture_lacks_is_missing(programme, run):
    for wrong in ({"month": "1999-01"}, {"month": "soon"}, {"class": "Lighting"}):
        assert get(programme, programme.manager, **CELL | wrong).status_code == 404


def test_nothing_is_under_contract_before_the_commission_decides(programme):
    closed(programme, A=5)
    assert "Load under contract" not in words(get(programme, programme.utility))
    assert get(programme, programme.utility, **CELL).status_code == 404
