"""The report as a filing: its caption, numbering, averages, rounds table, comments and exhibits."""

import re
from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest
from django.core.files.base import ContentFile
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from bidding.console.controls import cancel, release
from bidding.engine.terms import Decisions
from infosite.results import class_averages
from qualification.associations.comments import comment
from settlement.commission import decision
from settlement.reports import files
from settlement.reports.amending import amend_report
from settlement.reports.averages import tranche_weights
from settlement.reports.exhibits import changes
from settlement.reports.facts import Facts
from settlement.reports.full_report import CHECKLIST, full_report
from tenants.errors import Refused
from tenants.files import uploads
from tests.programme import product_values
from tests.reading import words
from tests.supply import accept_hours

OWN_PART = {
    "checklist": dict.fromkeys(CHECKLIST, True),
    "assessment": "Sound",
    "docket": "P-2027-42",
    "author": "Ann Author",
    "firm": "Example Advisors",
}


@pytest.fixture(autouse=True)
def pdfs_as_html(monkeypatch):
    monkeypatch.setattr(files, "to_pdf", lambda html, **_: html.encode())


def product(code, price, last_day, mw, customer_class="Commercial"):
    delivery = {"first_day": date(2027, 9, 1), "last_day": last_day}
    return product_values(code, 2, price, customer_class=customer_class, tranche_mw=mw, **delivery)


@pytest.fixture
def run(programme):
    """Six months at $100, 24 months of tranches twice the size at $55, and an adder of $10."""
    products = [
        product("SHORT", "100", date(2028, 2, 29), Decimal(25)),
        product("LONG", "55", date(2029, 8, 31), Decimal(50)),
        product("SPOT", "10", date(2028, 8, 31), Decimal(50), "Industrial"),
    ]
    rules = {"load_cap_percent": 100, "quiet_rounds": 1}
    run = programme.auction(products, {"A": 4, "B": 2, "C": 1}, preset="firstenergy-pa-2013", rules=rules)
    while not run.auction.is_closed:
        run.play(A={"SHORT": 2, "LONG": 2}, B={"SPOT": 2}, C={})
    return run


def test_averages_are_weighted_by_size_and_length_and_keep_an_adder_apart(run):
    facts = Facts(run.auction)
    report = full_report(facts, None)
    figures, tables = dict(report.figures), {p.name: p for p in report.parts() if hasattr(p, "rows")}
    # (150 MW-months x $100 + 1,200 MW-months x $55) / 1,350
    assert (figures["Average price, $/MWh"], figures["Average adder to spot, $/MWh"]) == (60, 10)
    assert "weighted by MW and months" in report.sections[0].parts[0]
    assert [row[3:] for row in tables["Winners"].rows] == [[60, None], [None, 10]]
    assert class_averages(run.auction.review) == {"Commercial": 60, "Industrial (adder to spot)": 10}

    awards = [award for award in facts.awards if award.product.code != "SPOT"]
    energy = {code: {date(2027, 9, 1): Fraction(mwh)} for code, mwh in {"SHORT": 1, "LONG": 2}.items()}
    assert tranche_weights(facts.products, energy).average(awards) == 60
    energy["SPOT"] = energy["LONG"]
    assert tranche_weights(facts.products, energy).average(awards) == 70

    participation = {stage: bidders for stage, bidders, _ in facts.participation()}
    assert tables["Rounds"].rows[0][2] == participation["Bid in round 1"] == 2


def test_load_weights_the_average_and_the_public_chart_agrees_with_the_filed_report(programme):
    november = {"first_day": date(2028, 11, 1), "last_day": date(2028, 11, 30), "class_tranches": 10}
    products = [
        product_values("BIG", 2, "60", **november),
        product_values("SMALL", 2, "90", **november | {"first_day": date(2028, 11, 16)}),
    ]
    # Their MW would put the average at $75.
    for values, mw in zip(products, (10, 20), strict=True):
        values |= {"tranche_mw": Decimal(mw)}
    run = programme.auction(products, {"A": 2, "B": 2}, rules={"quiet_rounds": 1})
    while not run.auction.is_closed:
        run.play(A={"BIG": 2}, B={"SMALL": 2})

    def averages():
        run.auction.review.refresh_from_db()
        draft = dict(full_report(Facts(run.auction), None).figures)["Average price, $/MWh"]
        return draft, class_averages(run.auction.review)["Commercial"]

    files.save_assessment(programme.manager, run.auction, OWN_PART)
    files.transmit(programme.manager, run.auction)
    assert averages() == (75, 75)
    programme.wait(minutes=1)
    accept_hours(programme, "Commercial", 10)
    assert averages() == (70, 75)
    amend_report(programme.manager, run.auction, {}, reason="Load is now on file")
    assert averages() == (70, 70)


def test_it_has_a_caption_numbers_and_the_regulators_comments(programme, run):
    comment(programme.regulator, run.auction, "Supply <b>looked</b> thin.")
    files.save_assessment(programme.manager, run.auction, OWN_PART)
    files.transmit(programme.manager, run.auction)
    regulator = programme.client(programme.regulator)
    full, public = (words(regulator.get(run.url(name))) for name in (files.PDF, files.PUBLIC_PDF))
    for said in (
        "Before the Pennsylvania Public Utility Commission",
        "In the Matter of the Procurement of Default Service Supply for",
        "Docket No. P-2027-42",
        "Ann Author, Example Advisors",
        "1. Summary",
    ):
        assert said in full and said in public
    numbers = [int(number) for number in re.findall(r"Table (\d+)\. ", full)]
    assert numbers == list(range(1, len(numbers) + 1)) and len(numbers) > 5
    assert "Supply &lt;b&gt;looked" in regulator.get(run.url("report")).text and "looked" not in public
    assert "does not include" not in words(regulator.get(run.url("report")))

    programme.wait(minutes=1)
    comment(programme.regulator, run.auction, "One more thing.")
    assert "does not include 1 comment" in words(regulator.get(run.url("report")))


def test_an_exhibit_is_confidential_until_it_is_filed_as_public_and_released(programme, run):
    manager, regulator = programme.client(programme.manager), programme.client(programme.regulator)
    review = run.auction.review

    def attach(title, name="notes.txt", **more):
        file = SimpleUploadedFile(name, title.encode())
        return manager.post(run.url("attach-exhibit"), {"title": title, "file": file, **more})

    def readers(exhibit):
        own, site = (run.url(name, exhibit.pk) for name in ("exhibit", "site-exhibit"))
        answers = {"regulator": regulator.get(own), "public": Client().get(site)}
        return {who for who, answer in answers.items() if answer.status_code == 200}

    assert "is not a valid PDF" in words(attach("Broken", "notes.pdf"))
    attach("Workpapers")
    attach("Notice", is_public="on")
    secret, notice = review.exhibits.all()
    assert readers(secret) == readers(notice) == set()
    assert "Workpapers" not in words(regulator.get(run.url("report")))

    files.save_assessment(programme.manager, run.auction, OWN_PART)
    files.transmit(programme.manager, run.auction)
    assert readers(secret) == readers(notice) == {"regulator"}
    public = words(regulator.get(run.url(files.PUBLIC_PDF)))
    assert (
        "Exhibit 2 Notice" in public and "Workpapers" not in public and secret.document.sha256 not in public
    )
    decision.record_order(programme.manager, run.auction, order="1", rejected=[])
    decision.release(programme.manager, run.auction, names=False)
    assert (readers(secret), readers(notice)) == ({"regulator"}, {"regulator", "public"})

    # It should never have been public.
    manager.post(run.url("correct-exhibit", notice.pk), {"title": "Notice"})
    corrected = review.exhibits.get(number=2, until_version=None)
    assert (readers(notice), readers(corrected)) == ({"regulator"}, set())
    assert "exhibits have changed" in words(manager.get(run.url("report")))
    manager.post(run.url("remove-exhibit", secret.pk))
    amend_report(programme.manager, run.auction, {}, reason="Marked in error")
    assert readers(secret) == readers(corrected) == {"regulator"}
    amended = words(regulator.get(run.url(files.PDF)))
    assert "Amended Report" in amended and secret.document.sha256 not in amended
    assert "exhibits have changed" not in words(manager.get(run.url("report")))


def test_exhibits_are_limited_and_one_attached_during_transmission_stops_it(programme, run, monkeypatch):
    document = uploads.store(programme.manager, ContentFile(b"Notes", "notes.txt"))
    monkeypatch.setattr(changes, "MAX_EXHIBITS", 1)
    files.save_assessment(programme.manager, run.auction, OWN_PART)

    def attach(*_):
        changes.save_exhibit(programme.manager, run.auction, title="Notes", document=document)
        return []

    monkeypatch.setattr(files, "final_files", attach)
    with pytest.raises(Refused, match="changed while"):
        files.transmit(programme.manager, run.auction)
    with pytest.raises(Refused, match="at most 1"):
        attach()


def test_the_rounds_table_gives_the_announced_target_and_names_the_range(programme):
    products = [product_values("P1", 10, "80")]
    run = programme.auction(products, {"A": 6, "B": 6}, preset="aep-ohio", plan={"review": "when-thin"})
    run.play(A={"P1": 6}, B={"P1": 6})
    run.control(release, decisions=Decisions({"P1": 8}))
    cancel(programme.manager, run.auction, reason="Storm")
    page = words(programme.client(programme.regulator).get(run.url("report")))
    assert "Tranche target Reduced after the round to Excess supply reported" in page
    assert re.search(r" 2 12 10 8 ", page)
    assert (
        "Manager Person, for the Auction Manager, canceled" in page
        and "@" not in page.partition("1. Summary")[2]
    )
