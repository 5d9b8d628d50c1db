"""What a supplier posted or was told is kept when it is withdrawn, and no longer has any effect."""

from qualification.associations.rulings import rule_on_group
from qualification.credit.caps import group_of
from qualification.models import Deficiency, Group, Instrument
from qualification.reviewing.deciding import obstacles
from qualification.reviewing.deficiencies import send_deficiency_notice
from tests.applications import Intake
from tests.reading import words
from tickdown.demo.applicants import receive_security


def test_a_withdrawn_deficiency_notice_is_kept(programme):
    intake = Intake(programme)
    application = intake.part1("A")
    send_deficiency_notice(programme.manager, application, {"pjm": "Wrong name"})
    address = intake.run.url("withdraw-deficiency", application.pk)
    programme.client(programme.manager).post(address, {"reason": "Meant for another"})
    kept = Deficiency.ever_under(application=application).get()
    assert kept.text == "Wrong name" and kept.withdrawn_at and not application.deficiencies.exists()


def test_replaced_and_withdrawn_rulings_are_kept(programme):
    intake = Intake(programme)
    intake.qualify(A={}, B={})
    members = [programme.supplier(key).company for key in "AB"]
    terms = {"excluded": [], "affiliates": True, "shares_caps": True, "security_per_tranche": None}
    for reason in ("First", "Second"):
        ruling = rule_on_group(programme.manager, intake.auction, members=members, reason=reason, **terms)
    assert group_of(intake.auction, members[0]) == ruling
    client, address = programme.client(programme.manager), intake.run.url("withdraw-ruling", ruling.pk)
    client.post(address, {"reason": "They were sold"})
    assert group_of(intake.auction, members[0]) is None and client.get(address).status_code == 404
    kept = Group.ever_under(auction=intake.auction).exclude(withdrawn_at=None)
    assert {each.reason: each.members.count() for each in kept} == {"First": 2, "Second": 2}


def test_removed_security_is_kept_and_backs_nothing(programme):
    intake = Intake(programme)
    intake.qualify(A={})
    application = intake.part2("A", 4)
    receive_security(programme.manager, application)
    instrument = intake.auction.instruments.get()
    address = intake.run.url("remove-security", instrument.pk)
    programme.client(programme.manager).post(address, {"reason": "Another supplier's"})
    assert any("security is short: $0" in each for each in obstacles(application, 4))
    assert Instrument.ever_under(auction=intake.auction).get(withdrawn_at__isnull=False) == instrument


def test_a_utility_without_people_is_not_said_to_be_alerted(programme):
    intake, client = Intake(programme), programme.client(programme.manager)
    address = intake.run.url("raise-association")
    assert "The managers, the utility and the regulator are alerted" in words(client.get(address))
    programme.utility.person.memberships.all().delete()
    assert "The managers and the regulator are alerted" in words(client.get(address))
