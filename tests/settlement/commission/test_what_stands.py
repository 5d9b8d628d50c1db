"""After a rejection or a voiding, every page, notice, report and public figure counts the same awards."""

from decimal import Decimal

import pytest
from django.http import HttpResponse
from django.utils import timezone

from bidding.start.starting import start_auction
from infosite.results import public_results
from qualification.registration import sanctions
from qualification.reviewing import deciding
from qualification.security.deposits import record_instrument
from settlement.commission import decision
from settlement.commission.order_corrections import correct_order
from settlement.models import Review
from settlement.reports import files
from settlement.reports.amending import amend_report
from settlement.reports.facts import Facts
from settlement.reports.full_report import CHECKLIST
from settlement.reports.public_version import public_report
from tenants.errors import Refused
from tenants.models import AuditEntry, Notice
from tests.applications import Intake
from tests.programme import product_values
from tests.reading import words
from tests.reports import page_of, points, report_of, rows, without_layout


@pytest.fixture
def run(programme, monkeypatch):
    """A wins 6 of P1 and 3 of P2, B wins 4 of P1, and C wins 7 of P2."""
    without_layout(monkeypatch)
    products = [product_values("P1", 10, "75.00"), product_values("P2", 10, "83.17")]
    run = programme.auction(products, {"A": 9, "B": 4, "C": 7})
    run.play(A={"P1": 6, "P2": 3}, B={"P1": 4}, C={"P2": 7})
    return run


def read(run, actor, page):
    return words(run.programme.client(actor).get(run.url(page)))


def decide(run, *rejected):
    decision.record_order(run.programme.manager, run.auction, order="Order 1", rejected=list(rejected))
    run.auction.refresh_from_db()


def redecide(run, *rejected):
    manager, now = run.programme.manager, timezone.now()
    correct_order(
        manager, run.auction, order="Order 1", rejected=list(rejected), filed_at=now, reason="Misread"
    )
    run.auction.refresh_from_db()


def void(run, key):
    programme = run.programme
    sanctions.impose(
        programme.utility, run.auction, programme.supplier(key).company, kind="voiding", reason="X"
    )


def transmit(run):
    own_part = {"checklist": dict.fromkeys(CHECKLIST, True), "assessment": "Fine"}
    files.save_assessment(run.programme.manager, run.auction, own_part)
    files.transmit(run.programme.manager, run.auction)


def amend(run):
    amend_report(run.programme.manager, run.auction, {}, reason="The result changed")


def release(run, names=False):
    decision.release(run.programme.manager, run.auction, names=names)


def public_version(run):
    """Its text, or None if it is withheld. The Results page must link to it exactly when it is served."""
    public, url = run.programme.client(None), run.url("site-report")
    response = public.get(url)
    assert (url in public.get(run.programme.tenant.url("site-results")).text) == (response.status_code == 200)
    return words(HttpResponse(response.getvalue())) if response.status_code == 200 else None


def published(run):
    return [result.tranches for result in public_results(Review.unscoped.get(auction=run.auction))]


def test_staff_pages_and_the_report_count_only_what_stands(programme, run):
    void(run, "A")
    decide(run, "P2")
    figures = "Tranches awarded 4 Rejected 10 Voided 6 Unfilled 0 Winners 1"
    page = read(run, programme.utility, "result")
    assert "Nov 2027 10 4 0 $75.00 $75.00" in page and "Nov 2027 10 0 0 $83.17 Rejected" in page
    assert figures in page and figures in page_of(run)
    report = report_of(run)
    assert "rejected P2 and approved the rest (Order 1)" in report.attention[0].text
    assert "voids the 6 tranches awarded to Supplier A" in points(report)
    assert dict(report.figures)["Average price, $/MWh"] == 75
    assert [row["$/MWh"] for row in rows(report, "Products")] == [75, "Rejected"]
    assert [row["Winner"] for row in rows(report, "Winners") + rows(report, "Awards")] == ["Supplier B"] * 2
    assert [row["Tranches"] for row in rows(report, "Rejected awards")] == [3, 7]
    assert rows(report, "Volume")[-1]["Tranches"] == 4
    assert "The winners and their tranches are: Supplier B (4)." in page_of(run)
    awards = programme.api(programme.regulator).get(run.api_url("awards/")).json()["awards"]
    assert [award["company"] for award in awards if award["stands"]] == ["Supplier B"]


@pytest.mark.parametrize("page", ["room", "outcome", "result-notice"])
def test_a_bidder_is_not_told_that_it_won_what_does_not_stand(programme, run, page):
    decide(run, "P2")
    void(run, "B")
    partly, voided, rejected = (read(run, programme.supplier(key), page) for key in "ABC")
    assert "awards that stand total 6 tranches" in partly
    assert "you have no tranches" in voided and "voided by a sanction" in voided.lower()
    assert "you have no tranches" in rejected and "rejected by the commission" in rejected.lower()
    assert "You won" not in partly + voided + rejected and "Sign the" not in voided + rejected


def test_a_corrected_rejection_reads_as_an_acceptance(programme, run):
    decide(run, "P2")
    redecide(run)
    assert "Tranches awarded 20 Unfilled 0 Winners 3" in read(run, programme.manager, "result")
    assert "You won these tranches." in read(run, programme.supplier("C"), "room")
    assert "The commission approved the results (Order 1)." in page_of(run)


def test_the_regulator_is_told_when_an_order_is_first_recorded(programme, run):
    decide(run, "P2")
    notices = Notice.of(programme.tenant).filter(person=programme.regulator.person)
    assert notices.filter(body__contains="rejected P2").count() == 1


def test_a_public_version_from_before_a_rejection_is_withheld_until_it_is_amended(programme, run):
    transmit(run)
    decide(run, "P2")
    assert "withheld until the report is amended" in read(run, programme.manager, "release-prices")
    assert "does not match the awards" in page_of(run)
    release(run)
    assert public_version(run) is None
    amend(run)
    text = public_version(run)
    assert (
        "rejected P2" in text and "Tranches awarded 10 Unfilled 10 Winners 2" in text and "83.17" not in text
    )
    page = page_of(run)
    assert "does not match" not in page and page.index("rejected P2") < page.index("Contents")
    assert "published with the prices" in read(run, programme.manager, "outcome")
    redecide(run)
    assert public_version(run) is None and published(run) == [10, 10]


def test_a_mistaken_rejection_does_not_cost_the_public_version(programme, run):
    assert "once the report is transmitted" in read(run, programme.manager, "release-prices")
    transmit(run)
    decide(run, "P2")
    redecide(run)
    release(run)
    assert "83.17" in public_version(run) and "does not match" not in page_of(run)


def test_restoring_a_released_product_says_that_it_will_be_published(programme, run):
    decide(run, "P2")
    release(run, names=True)
    programme.wait(seconds=2)
    filed_at = f"{timezone.localtime(timezone=programme.tenant.zone):%FT%T}"
    typed = {"cause": "appeal", "order": "Order 1", "filed_at": filed_at}
    page = words(programme.client(programme.manager).post(run.url("correct-order"), typed))
    assert "will publish the prices, tranches and winners of P2" in page and published(run) == [10, 0]


@pytest.mark.parametrize("steps", ["void transmit release", "transmit void release", "transmit release void"])
def test_the_public_version_never_differs_from_results_by_a_voided_award(programme, run, steps):
    decide(run)
    for step in steps.split():
        programme.wait(seconds=1)
        {"void": lambda run: void(run, "B"), "transmit": transmit, "release": release}[step](run)
    total = sum(published(run))
    assert total == (20 if steps.endswith("void") else 16)
    first = public_version(run)
    assert (first is None) == (steps == "transmit void release")
    amend(run)
    for text in filter(None, (first, public_version(run))):
        assert f"Tranches awarded {total} " in text and "void" not in text.lower()
    assert public_version(run) and "Tranches awarded 16 Voided 4" in page_of(run)


def test_releasing_names_after_a_later_voiding_warns_of_what_it_reveals(programme, run):
    decide(run)
    transmit(run)
    release(run)
    assert "calculate its size" not in read(run, programme.manager, "release-names")
    programme.wait(seconds=1)
    void(run, "B")
    page = read(run, programme.manager, "release-names")
    assert "calculate its size" in page and "withheld" in page


def test_a_report_logged_without_its_basis_counted_every_award(programme, run, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(
            files, "log_transmission", lambda change, *_: change.log("report.transmitted", sha256={})
        )
        transmit(run)
    decide(run)
    release(run)
    assert public_version(run)
    redecide(run, "P2")
    assert public_version(run) is None


def test_a_report_is_not_transmitted_if_the_result_changes_while_it_is_made(programme, run, monkeypatch):
    make = files.final_files

    def make_then_reject(*args):
        made = make(*args)
        decide(run, "P2")
        return made

    monkeypatch.setattr(files, "final_files", make_then_reject)
    with pytest.raises(Refused, match="results changed"):
        transmit(run)
    assert not AuditEntry.of(programme.tenant).filter(action="report.transmitted").exists()


def test_a_reservation_price_is_not_called_met_when_nobody_bid(programme):
    products = [product_values(code, 10, "75.00", reservation_price=Decimal(75)) for code in ("P1", "P2")]
    run = programme.auction(products, {"A": 8, "B": 8})
    run.play(A={"P1": 6}, B={"P1": 4})
    assert [row["Outcome"] for row in rows(report_of(run), "Starting and reservation prices")] == [
        "Met",
        "No bids",
    ]
    page = read(run, programme.manager, "result")
    assert page.count("met $75.00") == page.count("no bids $75.00") == 1
    assert "was met" not in read(run, programme.supplier("A"), "room")


@pytest.mark.parametrize(
    ("preset", "rules", "verdicts"),
    [
        ("dayton", {}, ["Passed", "Passed"]),
        ("dayton", {"tests_count_offers": "accepted"}, ["FAILED", "FAILED"]),
        ("aep-ohio", {}, ["Passed", "FAILED"]),
    ],
)
def test_acceptance_tests_count_what_the_rulebook_says_and_show_both_counts(
    programme, preset, rules, verdicts
):
    intake = Intake(programme, preset, targets=(10,), rules=rules)
    intake.qualify(A={}, B={}, C={}, D={})
    deciding.decide(programme.manager, intake.part2("D", 3), accept=False, reason="No security")
    intake.register(A=3, B=3, C=3)
    start_auction(programme.manager, intake.auction)
    intake.run.play(**{key: {"P1": 3} for key in "ABC"})
    supply, bidders, _ = rows(report_of(intake.run), "Acceptance tests")
    assert [supply["Result"], bidders["Result"]] == verdicts
    assert "12 tranches submitted and 9 accepted" in supply["Figures"]
    assert "4 offers submitted and 3 accepted" in bidders["Figures"]
    assert "12 tranches" not in str(public_report(Facts(intake.auction)))


def test_a_forfeiture_voids_the_awards_and_the_report_says_what_it_drew(programme, run):
    company = programme.supplier("B").company
    record_instrument(programme.manager, run.auction, company, {"kind": "cash", "amount": 2_000_000})
    sanctions.impose(programme.utility, run.auction, company, kind="forfeiture", reason="X")
    report = report_of(run)
    assert dict(report.figures)["Voided"] == 4
    assert "$2,000,000.00 was drawn" in rows(report, "Sanctions")[0]["Sanction"]


def test_an_agreement_that_a_rejection_withdrew_stays_in_view(programme, run):
    decide(run, "P2")
    assert "Withdrawn" in read(run, programme.supplier("C"), "outcome")
