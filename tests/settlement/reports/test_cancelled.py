"""A cancelled auction is open to the regulator."""

import re

import pytest

from bidding.console import controls
from bidding.console.staff_view import shown_entries
from bidding.engine.terms import Decisions
from bidding.rehearsal.mocks import create_mock
from settlement.proof.verify import verify
from tenants.models import AuditEntry, Mail
from tests.programme import product_values
from tests.reading import text_in, words
from tests.reports import without_layout

NO_PREVIEW, PREVIEW = (
    "had not previewed a closing result",
    "had previewed a closing result in round 2",
)


def at(programme, stage):
    products, plan = [product_values("P1", 10, "75.00")], {"review": "before-close", "cut_ratio": None}
    run = programme.auction(products, {"A": 8, "B": 8}, plan=plan, start=stage != "preparing")
    if stage == "first round":
        run.bid("A", P1=7)
    elif stage == "held":
        run.tick()
    elif stage != "preparing":
        run.bid("A", P1=8), run.bid("B", P1=8)
        run.tick()
        if stage == "review":
            run.tick()
            run.play(A={"P1": 6}, B={"P1": 4})
    return run


def cancel(run):
    """What the regulator is told, and its report."""
    programme = run.programme
    controls.cancel(programme.manager, run.auction, reason="Second thoughts")
    run.auction.refresh_from_db()
    notice = programme.regulator.person.notices.get(subject__endswith="canceled")
    return notice.body, words(programme.client(programme.regulator).get(notice.link))


@pytest.mark.parametrize("stage", ["first round", "held", "between rounds", "review"])
def test_the_regulator_is_told_and_can_verify_with_the_last_fingerprint(programme, stage):
    run, regulator = at(programme, stage), programme.client(programme.regulator)
    assert regulator.get(run.url("bundle")).status_code == 404
    told, report = cancel(run)
    assert all("Second thoughts" in text and NO_PREVIEW in text for text in (told, report))
    mail = Mail.objects.get(to=programme.regulator.name, body__contains="after the cancellation")
    fingerprint = re.search(r"[0-9a-f]{64}", mail.body)[0]
    for bundle in (
        regulator.get(run.url("bundle")),
        programme.api(programme.regulator).get(run.api_url("bundle.zip")),
    ):
        assert f"fingerprint is {fingerprint}" in verify(bundle.content, fingerprints=[fingerprint])[0]
    for page in ("auction-log", "record", "draws", "monitor", "report.xlsx"):
        assert regulator.get(run.url(page)).status_code == 200, page
    shown = shown_entries(run.auction, list(AuditEntry.unscoped.filter(action="bid.confirmed")))
    assert all("tranches" in entry["data"]["bid"] for entry in shown)
    assert run.url("report") in regulator.get(run.url("auction")).text


def test_an_auction_that_never_started_has_a_report_but_keeps_its_secret(programme):
    run = at(programme, "preparing")
    told, report = cancel(run)
    assert "had not started" in told and "before bidding had started" in report
    assert programme.client(programme.regulator).get(run.url("bundle")).status_code == 404


@pytest.mark.parametrize("by", ["page", "api"])
def test_a_preview_of_the_winners_is_reported(programme, by):
    run = at(programme, "review")
    for _ in range(2):
        if by == "page":
            programme.client(programme.manager).get(run.url("review"))
        else:
            api = programme.api(programme.manager, "manage")
            api.post(run.api_url("controls/preview/"), {"round": 2}, "application/json")
    assert AuditEntry.unscoped.filter(action="round.previewed").count() == 1
    told, report = cancel(run)
    assert PREVIEW in told and PREVIEW in report
    assert "closed the auction with 10 tranches" in report and "Supplier A" in report


def test_a_closing_preview_in_an_earlier_round_is_reported_too(programme, monkeypatch):
    without_layout(monkeypatch)
    run = at(programme, "review")
    programme.client(programme.manager).get(run.url("review"))
    run.control(controls.release, decisions=Decisions({"P1": 8}))
    assert PREVIEW in cancel(run)[0]
    assert PREVIEW in " ".join(
        text_in(programme.api(programme.regulator).get(run.api_url("report.pdf")).content).split()
    )


def test_nobody_else_gains_anything(programme):
    run = at(programme, "review")
    cancel(run)
    assert "Second thoughts" in programme.utility.person.notices.get(subject__endswith="canceled").body
    for actor in (programme.utility, programme.desk, programme.supplier("A")):
        for page in ("report", "report.pdf", "report-public.pdf", "report.xlsx", "bundle", "auction-log"):
            assert programme.client(actor).get(run.url(page)).status_code == 404


def test_a_cancellation_logged_without_previews_claims_nothing_about_them(programme, monkeypatch):
    run = at(programme, "review")
    monkeypatch.setattr(
        controls, "log_cancellation", lambda change, reason: change.log("auction.cancelled", reason=reason)
    )
    controls.cancel(programme.manager, run.auction, reason="Long ago")
    report = words(programme.client(programme.regulator).get(run.url("report")))
    assert "cannot show whether any result was previewed" in report and NO_PREVIEW not in report


def test_a_cancelled_mock_troubles_no_regulator(programme):
    mock = create_mock(programme.manager, at(programme, "preparing").auction, with_robots=False)
    controls.cancel(programme.manager, mock, reason="Done")
    assert not programme.regulator.person.notices.exists()
