import io
from datetime import datetime
from decimal import Decimal

import pytest
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from bidding.console import controls
from bidding.start.starting import start_auction
from settlement.reports import files
from settlement.reports.benchmark import seal_benchmark
from settlement.reports.facts import Facts
from settlement.reports.full_report import CHECKLIST
from tenants.errors import Refused
from tests.programme import product_values
from tests.reading import text_in, words

ASSESSMENT = {
    "checklist": dict.fromkeys(CHECKLIST, True),
    "assessment": "Quietly worrying",
    "recommended_sanctions": "Scold them",
    "docket": "27-0042-EL",
    "author": "Ann Author",
    "recommendation": "in-part",
    "grounds": "Grounded doubts.",
    "utility_affiliates": ["C"],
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
        start=False,
    )
    seal_benchmark(programme.manager, run.auction, {"P1": (Decimal("51.17"), Decimal(60))}, basis="Hunches")
    start_auction(programme.manager, run.auction)
    run.control(controls.pause, minutes=5, reason="Fire alarm")
    run.control(controls.resume)
    run.play(A={"P1": 8}, B={"P1": 8}, C={"P1": 7}, D={"P1": 3})
    for tranches in (6, 4, 2):
        run.play(A={"P1": tranches}, B={"P1": tranches}, C={"P1": 6})
    assert run.auction.is_closed
    return run


def test_the_figures(run):
    facts = Facts(run.auction)
    assert [test.passed for test in facts.acceptance_tests()] == [None, None, True]
    assert facts.herfindahl == 60**2 + 20**2 + 20**2
    assert facts.lockstep() == [("=1+1", "Supplier B", 3, 3)]
    assert facts.participation() == [
        ("Registered", 4, 26),
        ("Bid in round 1", 4, 26),
        ("Bid in the last clock round", 3, 10),
        ("Won", 3, 10),
    ]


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
        "Manager Person",
        "51.17",
        "Hunches",
        "Grounded",
        "Accept the result",
        "40.0",
        "4,400",
        "26 tranches",
    ]
    in_public = text_in(public) + str(PdfReader(io.BytesIO(public)).metadata)
    assert [secret for secret in confidential if secret not in text_in(full)] == []
    assert [secret for secret in confidential if secret in in_public] == []
    price = run.auction.awards.first().price
    assert str(price) in in_public and "Default bid" in in_public
    pdf = PdfReader(io.BytesIO(full))
    first, second = (" ".join(page.extract_text().split()) for page in pdf.pages[:2])
    for said in (
        "27-0042-EL",
        "Ann Author",
        "Jun 14, 2027",
        "in part. Grounded",
        str(price),
        "above the benchmark",
    ):
        assert said in first
    assert "Contents" in second and "Starting and reservation" not in first
    for number, page in enumerate(pdf.pages, start=1):
        assert f"Page {number} of" in page.extract_text() and "Confidential" in page.extract_text()
    assert "Signature" in pdf.pages[-1].extract_text()
    for document in (pdf, PdfReader(io.BytesIO(public))):
        root = document.root_object
        assert root["/MarkInfo"]["/Marked"] and root["/StructTreeRoot"] and root["/OutputIntents"]
        assert b'conformance="A"' in root["/Metadata"].get_data()

    book = CalamineWorkbook.from_filelike(io.BytesIO(workbook))
    assert book.get_sheet_by_name("Awards").to_python()[1] == ["P1", "=1+1", 2, float(price)]
    assert book.get_sheet_by_name("Events").to_python()[1][0] == datetime.fromisoformat("2027-06-14T10:00")
    bids = book.get_sheet_by_name("Bids").to_python()
    assert [(row[1], row[2], row[7]) for row in bids if row[0] == "Supplier D"] == [
        (1, "Counted", 3),
        (2, "Default bid", 0),
    ]

    with pytest.raises(Refused, match="cannot change"):
        files.save_assessment(programme.manager, run.auction, ASSESSMENT)
    programme.tenant.companies.filter(name="Supplier B").update(name="Renamed")
    assert regulator.get(run.url(files.PDF)).content == full
    assert "Renamed" not in words(regulator.get(run.url("report")))
