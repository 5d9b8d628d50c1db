import io
from datetime import datetime
from decimal import Decimal

import pytest
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from bidding import controls
from settlement.reports import files
from settlement.reports.facts import Facts
from settlement.reports.full_edition import CHECKLIST
from tenants.errors import Refused
from tests.programme import product_values
from tests.reading import text_in, words

ASSESSMENT = {
    "checklist": dict.fromkeys(CHECKLIST, True),
    "assessment": "Quietly worrying",
    "recommended_sanctions": "Scold them",
}


@pytest.fixture
def run(programme):
    programme.supplier("A", "=1+1")
    product = product_values("P1", 10, "75.43", reservation_price=Decimal("74.37"))
    run = programme.auction(
        [product],
        {"A": 8, "B": 8, "C": 7, "D": 3},
        preset="dayton",
        rules={"one_product_mechanism": "rollback"},
    )
    run.control(controls.pause, minutes=5, reason="Fire alarm")
    run.control(controls.resume)
    run.play(A={"P1": 8}, B={"P1": 8}, C={"P1": 7}, D={"P1": 3})
    for tranches in (6, 4, 2):
        run.play(A={"P1": tranches}, B={"P1": tranches}, C={"P1": 6})
    assert run.auction.is_closed
    return run


def test_the_figures(run):
    facts = Facts(run.auction)
    assert [test.passed for test in facts.acceptance_tests()] == [True, True, True]
    assert facts.herfindahl == 60**2 + 20**2 + 20**2
    assert facts.lockstep() == [("=1+1", "Supplier B", 3, 3)]
    assert facts.participation() == [
        ("Registered", 4, 26),
        ("Bid in round 1", 4, 26),
        ("Bid in the last clock round", 3, 10),
        ("Won", 3, 10),
    ]


def test_a_thin_auction_fails_the_acceptance_tests(programme):
    run = programme.auction([product_values("P1", 10, "75.00")], {"A": 9}, rules={"load_cap_percent": 100})
    run.play(A={"P1": 9})
    assert [test.passed for test in Facts(run.auction).acceptance_tests()] == [False, False, False]


def test_the_editions_hold_what_each_should_and_freeze_on_transmission(programme, run):
    regulator = programme.client(programme.regulator)
    files.save_assessment(programme.manager, run.auction, ASSESSMENT)
    assert "Quietly" not in words(regulator.get(run.url("report")))
    files.transmit(programme.manager, run.auction)
    full, public, workbook = (
        regulator.get(run.url(name)).content for name in (files.PDF, files.PUBLIC_PDF, files.WORKBOOK)
    )

    confidential = [
        "Supplier",
        "=1+1",
        "74.37",
        "75.43",
        "Fire alarm",
        "Quietly",
        "Scold",
        "manager@",
        "4,400",
        "26 tranches",
    ]
    in_public = text_in(public) + str(PdfReader(io.BytesIO(public)).metadata)
    assert [secret for secret in confidential if secret not in text_in(full)] == []
    assert [secret for secret in confidential if secret in in_public] == []
    price = run.auction.awards.first().price
    assert str(price) in in_public and "Default bid" in in_public
    assert "Starting and reservation" not in PdfReader(io.BytesIO(full)).pages[0].extract_text()

    book = CalamineWorkbook.from_filelike(io.BytesIO(workbook))
    assert book.get_sheet_by_name("Awards").to_python()[1] == ["P1", "=1+1", 2, float(price)]
    assert book.get_sheet_by_name("Events").to_python()[1][0] == datetime.fromisoformat("2027-06-14T10:00")

    with pytest.raises(Refused, match="cannot change"):
        files.save_assessment(programme.manager, run.auction, ASSESSMENT)
    programme.tenant.companies.filter(name="Supplier B").update(name="Renamed")
    assert regulator.get(run.url(files.PDF)).content == full
    assert "Renamed" not in words(regulator.get(run.url("report")))
