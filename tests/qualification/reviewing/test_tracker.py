"""Whose move it is, and what each role is shown of it."""

from datetime import date

import pytest

from qualification.associations.rulings import rule_on_group
from qualification.reviewing import deciding, deficiencies
from qualification.reviewing.tracker import tracker_for
from qualification.security.wiring import request_instructions
from tenants.now import now
from tenants.safeguards.approvals import NeedsApproval
from tenants.safeguards.proposals import propose
from tenants.safeguards.warnings import collecting
from tests.applications import Intake
from tests.reading import words
from tickdown.demo import applicants
from tickdown.home.to_do import tasks_for


@pytest.fixture
def intake(programme):
    return Intake(programme)


def lines(intake, actor):
    return {line.company.name[-1]: line for line in tracker_for(actor, intake.auction, now()).lines}


def move(intake, key="A"):
    first = lines(intake, intake.manager)[key].moves[0]
    return first.whose, first.what, first.due and first.due.at.date()


def page(intake, actor):
    return words(intake.programme.client(actor).get(intake.run.url("applications")))


def test_the_move_passes_back_and_forth_until_registration(intake):
    manager, dates = intake.manager, intake.dates
    application = intake.part1("A")
    assert move(intake) == ("Manager", "Decide Part 1", dates["part1_decisions"])
    deficiencies.send_deficiency_notice(manager, application, {"credit": "Which rating?"})
    assert move(intake) == ("Applicant", "Answer the deficiency notice", dates["part1_due"])
    applicants.accept(manager, intake.part1("A"))
    assert move(intake) == ("Manager", "Send the Part 1 decision", dates["part1_decisions"])
    intake.send(1)
    assert move(intake) == ("Applicant", "Submit Part 2", dates["part2_due"])

    application = intake.part2("A", 4)
    assert move(intake) == ("Applicant", "Deliver pre-bid security", dates["part2_due"])
    assert "$0 Short of $2,000,000" in page(intake, manager)
    applicants.receive_security(manager, application)
    assert move(intake) == ("Manager", "Decide Part 2", dates["part2_decisions"])
    assert "$2,000,000 ✓ In full" in page(intake, manager)
    deciding.decide(manager, application, accept=True)
    intake.send(2)
    assert lines(intake, manager)["A"].moves == []

    intake.auction.instruments.update(expires_on=dates["part2_due"])
    assert move(intake)[1].startswith("Blocks the start. Pre-bid security is short")
    assert lines(intake, manager)["A"].security.held == 0


def test_the_most_urgent_comes_first_and_a_missed_date_is_said(intake):
    intake.part1("B")
    intake.qualify(A={})
    assert list(lines(intake, intake.manager)) == ["B", "A"]
    assert page(intake, intake.manager).count("Overdue") == 1
    intake.go_to("part2_due", hour=12)
    assert move(intake) == ("", "Part 2 was not submitted by the deadline", None)


def test_others_pages_do_not_move_with_a_draft_an_unsent_decision_or_part_2(programme, intake):
    def seen():
        texts = (page(intake, actor) for actor in (programme.utility, programme.regulator, programme.desk))
        return [text[text.rindex("Applications") :] for text in texts]

    application = intake.part1("A")
    before = seen()
    assert "Supplier A Under review" in before[0] and "Supplier A" not in before[2]
    applicants.apply(programme.supplier("B"), intake.auction, 1, {}, submit=False)
    applicants.accept(intake.manager, application)
    assert seen() == before

    intake.send(1)
    before = seen()
    applicants.accept(intake.manager, intake.part2("A", 4))
    assert seen() == before


def test_a_declared_association_waits_for_a_ruling(programme, intake):
    intake.qualify(A={}, B={})
    tie = {"associates": [str(programme.supplier("B").company.pk)], "associates_how": "One parent"}
    applicants.receive_security(intake.manager, intake.part2("A", 4, **tie))
    assert move(intake)[:2] == ("Manager", "Rule on its association")


def test_a_case_shows_from_part_1_and_passes_to_the_utility(programme, intake):
    def moves(actor, key):
        return [(each.whose, each.what) for each in lines(intake, actor)[key].moves[1:]]

    parent = {"relies_on": "guarantor", "guarantor": "Granite"}
    members = [intake.part1(key, **parent).company for key in "AB"]
    intake.part1("C")
    assert moves(intake.manager, "A") == [("Manager", "Rule on its association")]
    assert moves(intake.manager, "C") == []
    terms = {"excluded": [], "affiliates": True, "shares_caps": True, "security_per_tranche": None}
    with collecting() as warnings, pytest.raises(NeedsApproval) as caught:
        rule_on_group(
            intake.manager, intake.auction, members=members, reason="One parent", ask_utility=True, **terms
        )
    propose(caught.value, warnings)
    assert [whose for whose, _ in moves(programme.utility, "B")] == ["Utility"]


def test_home_and_the_tracker_ask_only_for_what_can_be_done_and_ask_once(programme):
    intake = Intake(programme, "aep-ohio", targets=[25], on=date(2027, 8, 23))
    manager, auction, late = intake.manager, intake.auction, programme.supplier("B")
    backed = intake.part1("A", relies_on="guarantor", guarantor="Granite")
    assert "Set the amount of its letter" in page(intake, programme.utility)
    assert "Set the amount" not in page(intake, programme.regulator)
    applicants.accept(manager, backed)
    assert "Set the amount" not in page(intake, manager)

    silent = intake.part1("B")
    deficiencies.send_deficiency_notice(manager, silent, {"credit": "Which rating?"})
    assert any("deficiency to cure" in task.text for task in tasks_for(late))
    intake.go_to("part1_decisions")
    [said] = [task.text for task in tasks_for(late) if "Part 1" in task.text]
    assert "has ended" in said
    assert "alternate form of guaranty was Jul 1, 2027" in page(intake, late)
    deciding.decide(manager, silent, accept=False, reason="No answer")
    intake.send(1)

    intake.register(A=4)
    auction.products.update(starting_price=None)
    assert sum("seasonal factors" in task.text for task in tasks_for(manager)) == 1
    request_instructions(programme.supplier("A"), auction)
    assert move(intake)[:2] == ("Manager", "Send wiring instructions")
