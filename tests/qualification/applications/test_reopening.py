"""An applicant changes its own submission before the deadline."""

import pytest

from qualification.applications import applying
from qualification.reviewing.deciding import decide
from qualification.reviewing.deficiencies import send_deficiency_notice
from tenants.errors import Refused
from tests.applications import Intake
from tests.reading import words
from tickdown.demo.applicants import accept


def test_a_new_submission_replaces_the_old_and_drops_an_unsent_decision(programme):
    intake, a = Intake(programme), programme.supplier("A")
    intake.qualify(A={})
    accept(intake.manager, intake.part2("A", 6))
    client = programme.client(a)
    assert "Reopen Part 2" in (page := words(client.get(intake.run.url("applications"))))
    assert "Reopen Part 1" not in page
    assert "your last submission stands" in words(client.post(intake.run.url("reopen-part2"), follow=True))
    assert "changes to Part 2 have not been submitted" in words(client.get(programme.tenant.url("home")))
    applying.save_draft(a, intake.auction, 2, {"at_max_P1": "1"})
    assert intake.application("A", 2).submitted["at_max_P1"] == "2"
    applying.submit(a, intake.auction, 2)
    application = intake.application("A", 2)
    assert (application.status, application.eligibility, application.latest.number) == ("submitted", None, 2)
    assert intake.manager.person.notices.filter(body__contains="no longer applies").count() == 1


def test_changes_can_be_discarded(programme):
    intake, a = Intake(programme), programme.supplier("A")
    submitted = intake.part1("A").submitted
    applying.reopen(a, intake.auction, 1)
    applying.save_draft(a, intake.auction, 1, {"pjm_name": "OTHER"})
    programme.client(a).post(intake.run.url("discard-part1"))
    assert intake.application("A", 1).answers == submitted


def test_at_the_deadline_the_last_submission_stands(programme):
    intake, a = Intake(programme), programme.supplier("A")
    application = intake.part1("A")
    applying.reopen(a, intake.auction, 1)
    applying.save_draft(a, intake.auction, 1, {"pjm_name": ""})
    intake.go_to("part1_due", 12)
    with pytest.raises(Refused, match="last submission stands"):
        applying.submit(a, intake.auction, 1)
    with pytest.raises(Refused, match="Part 1 closed"):
        applying.reopen(a, intake.auction, 1)
    assert "not submitted in time" in words(programme.client(a).get(intake.run.url("applications")))
    decide(intake.manager, application, accept=True)
    intake.send(1)
    assert intake.application("A", 1).label_as_told == "Qualified"


@pytest.mark.parametrize("hour", [11, 13], ids=["notice before the deadline", "notice after it"])
def test_late_changes_do_not_come_in_with_the_answer_to_a_notice(programme, hour):
    intake, a = Intake(programme, rules={"cure_period": "every-notice"}), programme.supplier("A")
    application = intake.part1("A")
    first = application.submitted
    applying.reopen(a, intake.auction, 1)
    applying.save_draft(a, intake.auction, 1, {"rating_sp": "AAA"})
    intake.go_to("part1_due", hour)
    send_deficiency_notice(intake.manager, application, {"pjm": "Wrong name"})
    intake.go_to("part1_due", 15)
    applying.save_draft(a, intake.auction, 1, {"pjm_name": "RIGHT"})
    applying.submit(a, intake.auction, 1)
    assert intake.application("A", 1).submitted == first | {"pjm_name": "RIGHT"}
