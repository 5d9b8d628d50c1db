"""Cure periods, late security, and what a deficiency notice may change."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal

import pytest
from django.utils import timezone

from qualification.applications import applying
from qualification.registration.extraordinary_event import declare_extraordinary_event
from qualification.reviewing.deficiencies import send_deficiency_notice
from qualification.security.deposits import record_instrument
from tenants.errors import Refused
from tenants.safeguards.warnings import collecting
from tests.applications import Intake
from tests.checking import go_on
from tests.reading import words


def notice(intake, application, section="pjm", **options):
    with collecting() as found:
        send_deficiency_notice(intake.manager, application, {section: "Wrong"}, **options)
    return application.deficiencies.last().due_at, [warning.code for warning in found]


def at(intake, milestone, hour, days=0):
    return datetime.combine(
        intake.dates[milestone] + timedelta(days), time(hour), intake.programme.tenant.zone
    )


def test_only_a_first_notice_starts_a_cure_period(programme):
    intake = Intake(programme, "aep-ohio", targets=[10], on=date(2027, 8, 3))
    application = intake.part1("A")
    intake.go_to("part1_due", 11)
    first, warnings = notice(intake, application)
    assert first > at(intake, "part1_due", 18) and not warnings
    programme.wait(first - timedelta(hours=1))
    applying.submit(programme.supplier("A"), intake.auction, 1)
    assert notice(intake, application) == (first, [])
    applying.submit(programme.supplier("A"), intake.auction, 1)
    programme.wait(first)
    assert notice(intake, application)[1] == ["cure-extended"]


def test_without_a_cure_period_more_time_needs_the_managers_reason(programme):
    intake = Intake(programme)
    application = intake.part1("A")
    intake.go_to("part1_due", 11)
    assert notice(intake, application) == (at(intake, "part1_due", 12), [])
    with pytest.raises(Refused, match="The rules give the applicant until"):
        notice(intake, application, answer_by=timezone.now() + timedelta(minutes=5))
    client, url = programme.client(intake.manager), intake.run.url("deficiency", application.pk)
    data = {"pjm": "Wrong", "answer_by": f"{intake.dates['part1_due']}T17:00"}
    assert "Under the rules, its time ends on" in words(client.post(url, data))
    go_on(client, url, data)
    assert application.deficiencies.last().due_at == at(intake, "part1_due", 17)


def cash(intake, amount, **more):
    company = intake.programme.supplier("A").company
    with collecting() as found:
        record_instrument(intake.manager, intake.auction, company, {"kind": "cash", "amount": amount} | more)
    return [warning.code for warning in found]


def test_security_is_late_by_when_it_arrived_and_only_if_it_is_needed(programme):
    intake = Intake(programme)
    intake.qualify(A={})
    application = intake.part2("A", 4)
    programme.wait(at(intake, "part2_due", 10, days=7))
    with pytest.raises(Refused, match="cannot be in the future"):
        cash(intake, 1_000_000, received_at=timezone.now() + timedelta(hours=1))
    assert cash(intake, 1_000_000, received_at=at(intake, "part2_due", 12)) == []
    client, url = programme.client(intake.manager), intake.run.url("record-security", application.pk)
    data = {"kind": "cash", "amount": "1000000"}
    assert "The cash from Supplier A arrived late" in words(client.post(url, data))
    go_on(client, url, data)
    assert words(client.get(intake.run.url("application", application.pk))).count("Late") == 1
    assert cash(intake, 1_000_001, received_at=at(intake, "part2_due", 9)) == []
    assert "Late" not in words(client.get(intake.run.url("application", application.pk)))


def test_security_that_cures_a_deficiency_in_time_is_not_late(programme):
    intake = Intake(programme, "aep-ohio", targets=[10])
    intake.qualify(A={})
    application = intake.part2("A", 4)
    intake.go_to("part2_due", 15)
    due, _ = notice(intake, application, "security")
    programme.wait(due)
    assert cash(intake, 1_000_000) == []
    programme.wait(seconds=1)
    assert cash(intake, 1_000_000) == ["security-late"]


def offer(intake, *tranches):
    typed = {f"at_max_P{n}": str(each) for n, each in enumerate(tranches, start=1)}
    typed |= {"at_min_P1": "0", "at_min_P2": "0", "security_amount": "8000000"}
    applying.save_draft(intake.programme.supplier("A"), intake.auction, 2, typed)
    applying.submit(intake.programme.supplier("A"), intake.auction, 2)


def test_an_offer_cannot_rise_once_the_total_eligibility_is_known(programme):
    intake, items = Intake(programme, targets=(10, 10)), {"offer": "Check it", "security": "Check it"}
    intake.qualify(A={}, B={})
    intake.register(A=4, B=9)
    for _ in range(2):
        send_deficiency_notice(intake.manager, intake.application("A", 2), items)
        with pytest.raises(applying.Incomplete):
            offer(intake, 8, 8)
        form = words(programme.client(programme.supplier("A")).get(intake.run.url("part2")))
        assert "above the 4 that you offered before" in form
        offer(intake, 4, 0)
    ranges = dict.fromkeys(("P1", "P2"), (Decimal(70), Decimal(95)))
    declare_extraordinary_event(
        intake.manager, intake.auction, ranges=ranges, offers_due=date(2027, 7, 30), reason="A storm."
    )
    offer(intake, 8, 8)
