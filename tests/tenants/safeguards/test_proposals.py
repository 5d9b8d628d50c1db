"""What a proposal shows its approver, how it is stored, and what an upgrade does to it."""

import ast
import re
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import pytest

from bidding.start import starting
from tenants.safeguards import proposals, registry, rewording
from tenants.safeguards.approvals import NeedsApproval
from tenants.safeguards.models import Proposal
from tests.applications import Intake
from tests.checking import go_on
from tests.product_sheets import answer, upload_sheet
from tests.reading import words
from tests.tenants.safeguards.test_approvals import proposed_start, turn_on

ROOT = Path(__file__).parents[3]


def cells(response):
    found = re.findall(r"<(td|li|h2)\b[^>]*>(.*?)</\1>", response.content.decode().split("<h1")[1], re.S)
    return [" ".join(text.split()) for _, text in found if "<" not in text and text.strip()]


def test_the_approver_of_a_start_sees_what_the_proposer_saw(programme):
    run, second = programme.auction(start=False), turn_on(programme)
    plan = {"early_rounds": 0, "round_seconds": 17 * 60, "cut_ratio": Decimal("1.75")}
    starting.change_plan(programme.manager, run.auction, plan)
    own = programme.client(programme.manager)
    checked = own.post(run.url("start"), {"phrase": "Owls"})
    page = programme.client(second).get(go_on(own, run.url("start"), {"phrase": "Owls"}).url)
    assert "Rounds last 17 minutes" in words(page) and "until 1.75 times the tranche target is bid" in words(
        page
    )
    described = cells(checked)[: cells(checked).index("Warnings")]
    assert len(described) > 30 and cells(page)[: len(described)] == described
    assert 'name="change"' not in page.content.decode()


def test_every_step_that_can_wait_has_a_key():
    packages = {path.partition(".")[0] for path in registry.STEPS.values()} | {"infosite", "tickdown"}
    marked = [
        ".".join([*file.relative_to(ROOT).with_suffix("").parts, node.name])
        for package in packages
        for file in (ROOT / package).rglob("*.py")
        if "\n@approvable" in (source := file.read_text())
        for node in ast.parse(source).body
        if "approvable" in map(ast.unparse, getattr(node, "decorator_list", ()))
    ]
    assert sorted(marked) == sorted(registry.STEPS.values())


def test_a_proposal_stores_a_key_and_is_stale_if_its_step_is_gone(programme):
    _, _, proposal = proposed_start(programme)
    assert Proposal.unscoped.get().call["function"] == "auction.start"
    proposal.call["function"] = "auction.abolished"
    assert "no longer supports the proposed action" in proposals.why_stale(proposal)


@pytest.mark.parametrize("eligibility", [None, 10])
def test_an_upgrade_that_rewords_everything_leaves_a_proposal_to_its_facts(
    programme, monkeypatch, eligibility
):
    run, second, proposal = proposed_start(programme)
    describe, warn = starting.to_start, starting.warn

    def reworded(*args):
        intent = describe(*args)
        follows = [f"Please note: {line.replace('opens', 'begins')}" for line in intent.follows]
        return replace(intent, title=intent.title.replace("Start", "Launch"), follows=follows)

    def warn_in_other_words(change, warnings):
        warn(change, [replace(each, message=f"Caution: {each.message}") for each in warnings])

    monkeypatch.setattr(starting, "to_start", reworded)
    monkeypatch.setattr(starting, "warn", warn_in_other_words)
    monkeypatch.setattr(rewording, "present_release", lambda: "99.0")
    assert proposal.warnings
    if eligibility:
        run.auction.bidders.filter(eligibility=8).update(eligibility=eligibility)
        assert "have changed" in proposals.why_stale(proposal)
    else:
        proposals.approve(second, proposal)
        assert Proposal.unscoped.get().state == "approved"


def test_a_program_that_collects_no_warnings_still_makes_a_proposal_that_can_be_approved(programme):
    run, second = programme.auction(start=False), turn_on(programme)
    with pytest.raises(NeedsApproval) as caught:
        starting.start_auction(programme.manager, run.auction)
    proposal = proposals.propose(caught.value)
    assert proposal.warnings
    proposals.approve(second, proposal)
    assert Proposal.unscoped.get().state == "approved"


def test_the_approver_of_an_import_sees_the_preview_and_the_proposer_sees_the_amendments(programme):
    run, second = Intake(programme, targets=(10,)).run, turn_on(programme)
    client = programme.client(programme.manager)
    sheet = "Code,Utility,Class,First day,Last day,Target,Total tranches\n"
    sheet += "P1,Exampleton,Commercial,2027-09-01,2027-11-30,12,100"
    checked = answer(client, run, upload_sheet(client, run, sheet), reason="More load")
    url = answer(client, run, checked).url
    for page in (checked, programme.client(second).get(url)):
        assert "What changes" in words(page) and "Products in the sheet" in words(page)
    programme.client(second).post(url)
    assert run.auction.products.get().target == 12
