"""One Part 1 for the auctions that are held on one day."""

import pytest

from qualification.applications.reminders import send_reminders
from qualification.reviewing.correcting import correct_decision
from qualification.reviewing.deciding import assess_credit, decide
from qualification.selectors import qualified_companies
from tenants.errors import Refused
from tests.applications import Intake
from tests.reading import words
from tickdown.demo.applicants import accept


def pair(programme, preset="firstenergy-pa-2013"):
    return Intake(programme, preset, name="Residential"), Intake(programme, preset, name="Industrial")


def qualified(*intakes):
    return [[company.name[-1] for company in qualified_companies(each.auction)] for each in intakes]


def test_a_part_1_in_either_auction_serves_both(programme):
    first, second = pair(programme)
    accept(first.manager, first.part1("A"))
    accept(first.manager, second.part1("B"))
    with pytest.raises(Refused, match="Part 1 for Residential also serves this auction"):
        second.part1("A")
    a = programme.supplier("A")
    assert "Start Part 1" not in words(programme.client(a).get(second.run.url("applications")))
    first.go_to("part1_due", 8)
    send_reminders()
    assert not a.person.notices.filter(subject__endswith="is due soon").exists()
    first.send(1)
    assert qualified(first, second) == [["A", "B"], ["A", "B"]]
    assert second.application("A", 1).notice["names"] == ["Supplier A", "Supplier B"]
    copy = programme.client(first.manager).get(second.run.url("application", second.application("A", 1).pk))
    assert "filed and reviewed under Residential" in words(copy)
    second.register(A=4)
    assert (first.auction.bidders.count(), second.auction.bidders.count()) == (0, 1)


def test_a_correction_or_an_assessment_in_one_applies_to_both(programme):
    first, second = pair(programme)
    decide(first.manager, first.part1("A"), accept=False, reason="No standing")
    first.qualify(B={})
    assert second.application("A", 1).label_as_told == "Rejected"
    correct_decision(first.manager, second.application("A", 1), accept=True, reason="On appeal")
    assert qualified(first, second) == [["A", "B"], ["A", "B"]]
    assert first.application("B", 1).notice["names"] == ["Supplier A", "Supplier B"]
    assess_credit(
        first.manager, first.application("A", 1), assessed_cap=3, needs_reference=False, assessment="Weak"
    )
    with pytest.raises(Refused):
        second.part2("A", 4)
    assert second.part2("A", 3).latest


def test_other_rulebooks_need_a_part_1_for_each_auction(programme):
    first, second = pair(programme, "firstenergy-ohio")
    first.qualify(A={})
    assert qualified(first, second) == [["A"], []]
