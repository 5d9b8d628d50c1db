"""What each program's rules ask of an application, and the caps that affiliates share."""

from datetime import date

import pytest

from auctions.registration import register_directly
from qualification.applications import applying
from qualification.associations.rulings import rule_on_group
from qualification.credit import instrument_changes
from qualification.registration.readiness import qualification_checks
from qualification.reviewing.deciding import decide
from tenants.errors import Refused
from tenants.safeguards.warnings import collecting
from tests.applications import Intake
from tests.reading import words
from tickdown.demo.applicants import accept

BACKED = {"relies_on": "guarantor", "guarantor": "Parent Holdings", "rating_sp": "B", "rating_moodys": "B2"}


def aep(programme, **options):
    return Intake(programme, "aep-ohio", targets=[20], **options)


def rule(intake, affiliates=True):
    with collecting() as found:
        rule_on_group(
            intake.manager,
            intake.auction,
            members=[intake.programme.supplier(key).company for key in "AB"],
            excluded=[],
            affiliates=affiliates,
            shares_caps=False,
            security_per_tranche=None,
            reason="They have one parent.",
        )
    return [warning.code for warning in found]


def test_affiliates_are_not_registered_until_a_ruling_gives_them_one_cap(programme):
    intake = aep(programme)
    intake.qualify(A=BACKED, B=BACKED)
    first, second = intake.part2("A", 3), intake.part2("B", 5)
    with pytest.raises(Refused, match="no ruling yet on its association with Supplier B"):
        accept(intake.manager, first)
    assert (rule(intake, affiliates=False), rule(intake)) == (["affiliates-denied"], [])
    decide(intake.manager, first, accept=True)
    with pytest.raises(Refused, match="leaves at most 2"):
        accept(intake.manager, second)

    page = words(programme.client(intake.manager).get(intake.run.url("decide", second.pk)))
    assert "Supplier B shares a credit cap of 5 tranches with Supplier A." in page
    assert "Supplier A has an eligibility of 3. That leaves at most 2 tranches" in page
    b = programme.supplier("B")
    page = words(programme.client(b).get(intake.run.url("applications")))
    assert "You share a credit cap of 5 tranches with Supplier A" in page and "eligibility of 3" not in page
    decide(intake.manager, second, accept=True, eligibility=2)
    intake.send(2)
    assert "You share a credit cap" in b.person.notices.get(subject__endswith="Part 2 decision").body


def test_a_member_with_no_room_left_can_be_rejected_as_the_form_opens(programme):
    intake = aep(programme)
    intake.qualify(A=BACKED, B=BACKED)
    rule(intake)
    accept(intake.manager, intake.part2("A", 5))
    page = programme.client(intake.manager).get(intake.run.url("decide", intake.part2("B", 5).pk))
    assert page.context["form"]["eligibility"].value() is None


def test_registering_affiliates_directly_does_not_avoid_the_ruling(programme):
    intake = aep(programme)
    intake.qualify(A=BACKED, B=BACKED)
    for key in "AB":
        register_directly(intake.manager, intake.auction, programme.supplier(key).company, 5)
    assert "no ruling yet" in " ".join(check.problem for check in qualification_checks(intake.auction))


def test_an_affiliate_that_applied_only_in_another_auction_needs_a_ruling_too(programme):
    aep(programme).qualify(A=BACKED)
    later = aep(programme, on=date(2027, 11, 1))
    later.qualify(B=BACKED)
    application = later.part2("B", 5)
    with pytest.raises(Refused, match="no ruling yet on its association with Supplier A"):
        accept(later.manager, application)
    case = later.auction.association_cases.get()
    assert "same guarantor" in words(
        programme.client(later.manager).get(later.run.url("association", case.pk))
    )
    rule(later)
    decide(later.manager, application, accept=True)


def test_stored_rules_register_possible_affiliates_as_before(programme):
    intake = aep(programme, rules={"cases_need_ruling": False})
    intake.qualify(A=BACKED, B=BACKED)
    intake.register(A=5, B=5)
    assert intake.auction.bidders.count() == 2


def test_dayton_takes_no_change_to_the_guaranty(programme):
    intake, a = Intake(programme, "dayton"), programme.supplier("A")
    for kind, refusal in (("guaranty", "no changes to the form"), ("alternate-guaranty", "not accepting")):
        with pytest.raises(Refused, match=refusal):
            instrument_changes.propose(a, intake.auction, kind=kind, wording="Waive it", redline=None)
    assert b'value="guaranty"' not in programme.client(a).get(intake.run.url("propose-change")).content
    instrument_changes.propose(a, intake.auction, kind="pre-bid-letter", wording="Allow email", redline=None)


@pytest.mark.parametrize(
    ("preset", "status"),
    [
        ("firstenergy-ohio", "a PJM Market Participant and a Load Serving Entity in PJM"),
        ("dayton", "a PJM Market Participant and a Load Serving Entity in PJM"),
        ("firstenergy-pa-2013", "a PJM Market Participant and a Load Serving Entity in PJM"),
        ("aep-ohio", "a PJM Market Participant"),
        ("firstenergy-pa-2019", "E-Accounts that the supply requires"),
    ],
)
def test_part_1_asks_for_the_pjm_status_in_the_rules(programme, preset, status):
    shown = Intake(programme, preset, targets=[10]).part1("A").latest.shown
    assert next(section for section in shown if section["key"] == "pjm")["rows"][0]["text"].endswith(status)


def test_an_answer_about_membership_does_not_carry_over_to_a_stricter_question(programme):
    Intake(programme, rules={"pjm_status": "member"}).qualify(A={})
    later = Intake(programme, on=date(2027, 11, 1))
    assert applying.start(programme.supplier("A"), later.auction, 1, confirming=True).only_sections == ["pjm"]


def test_only_the_total_of_an_offer_is_limited(programme):
    intake = Intake(programme, targets=(2, 18))
    intake.qualify(A={})
    with pytest.raises(applying.Incomplete):
        intake.part2("A", 17, at_max_P1="17", at_max_P2="0", at_min_P2="0")
    accept(intake.manager, intake.part2("A", 16, at_max_P1="16", at_max_P2="0", at_min_P2="0"))
    intake.send(2)
    assert intake.auction.bidders.get().eligibility == 16
