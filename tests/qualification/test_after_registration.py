"""Caps, targets and rulings can all change after the Part 2 decisions have gone out."""

from datetime import date
from decimal import Decimal

import pytest

from auctions.announcements.announcing import lower_targets
from auctions.registration import register_directly
from bidding.start.starting import start_auction
from qualification.associations.rulings import rule_on_group
from qualification.registration import sanctions
from qualification.registration.extraordinary_event import declare_extraordinary_event
from qualification.reviewing.deciding import assess_credit, decide
from qualification.reviewing.sending import send_decisions
from qualification.selectors import offers_received
from tenants.errors import Refused
from tests.applications import Intake
from tests.reading import words
from tests.supply import closed


@pytest.fixture
def intake(programme):
    """The load cap is 16. A and B are registered with 10 and 6; C's Part 2 is undecided."""
    intake = Intake(programme, targets=[20])
    intake.qualify(A={}, B={}, C={})
    intake.late = intake.part2("C", 1)
    intake.register(A=10, B=6)
    return intake


def company(intake, key):
    return intake.programme.supplier(key).company


def own_page(intake, key):
    return words(intake.programme.client(intake.programme.supplier(key)).get(intake.run.url("applications")))


def reject_the_late_one(intake):
    decide(intake.manager, intake.late, accept=False, reason="No security")
    send_decisions(intake.manager, intake.auction, 2)


def test_a_lowered_credit_cap_blocks_round_1_until_the_registration_fits(intake, programme):
    reject_the_late_one(intake)
    part1 = intake.application("A", 1)
    assess_credit(programme.utility, part1, assessed_cap=2, needs_reference=False, assessment="Downgraded")
    assert "may offer up to 2 tranches" in own_page(intake, "A")
    assert intake.manager.person.notices.filter(subject__endswith="above its cap").exists()
    with pytest.raises(Refused, match="allow from 1 to 2 tranches, not 10"):
        start_auction(intake.manager, intake.auction)
    register_directly(intake.manager, intake.auction, company(intake, "A"), 2)
    start_auction(intake.manager, intake.auction)


def test_a_shared_cap_counts_registrations_as_they_stand(intake):
    reject_the_late_one(intake)
    ruling = {"affiliates": True, "shares_caps": True, "security_per_tranche": None, "reason": "One owner"}
    rule_on_group(
        intake.manager, intake.auction, members=[company(intake, k) for k in "AB"], excluded=[], **ruling
    )
    lower_targets(intake.manager, intake.auction, {"P1": 10}, "Thin interest")
    with pytest.raises(Refused, match="shares a cap of 8"):
        start_auction(intake.manager, intake.auction)
    register_directly(intake.manager, intake.auction, company(intake, "A"), 2)
    start_auction(intake.manager, intake.auction)


def test_a_later_notice_has_the_present_eligibility_and_skips_those_struck_off(intake, programme):
    lower_targets(intake.manager, intake.auction, {"P1": 10}, "Thin interest")
    sanctions.impose(intake.manager, intake.auction, company(intake, "B"), kind="removal", reason="A leak")
    programme.wait(minutes=1)
    reject_the_late_one(intake)
    a, b = (programme.supplier(key).person.notices.filter(subject__contains="new list") for key in "AB")
    assert (intake.application("A", 2).notice["eligibility"], a.count(), b.count()) == (8, 1, 0)
    assert "No longer registered" in own_page(intake, "B") and "Go to bidding" not in own_page(intake, "B")


def test_an_extraordinary_event_is_nobodys_fault_and_leaves_out_those_barred(intake):
    sanctions.impose(intake.manager, intake.auction, company(intake, "B"), kind="removal", reason="A leak")
    ranges = {"P1": (Decimal(90), Decimal(120))}
    declare_extraordinary_event(
        intake.manager, intake.auction, ranges=ranges, offers_due=date(2027, 7, 30), reason="A storm"
    )
    labels = [intake.application(key, 2).label_as_told for key in "AB"]
    assert labels == ["New offer needed", "No longer registered"]
    assert company(intake, "A") not in [offer.company for offer in offers_received(intake.auction)]


def test_a_forfeiture_is_shown_and_stands(intake):
    sanctions.impose(intake.manager, intake.auction, company(intake, "B"), kind="forfeiture", reason="A leak")
    assert "$3,000,000 drawn" in own_page(intake, "B")
    with pytest.raises(Refused, match="cannot be restored"):
        sanctions.lift(intake.manager, intake.auction.sanctions.get(), "A mistake")


def test_registering_directly_does_not_get_round_a_known_credit_cap(programme):
    intake = Intake(programme, targets=[20])
    intake.qualify(A={"rating_sp": "B", "rating_moodys": "B2"})
    register_directly(intake.manager, intake.auction, company(intake, "A"), 9)
    with pytest.raises(Refused, match="its credit cap is 6, but its eligibility is 9"):
        start_auction(intake.manager, intake.auction)


def test_an_old_offer_is_not_accepted_after_the_ranges_change(intake):
    ranges = {"P1": (Decimal(90), Decimal(120))}
    declare_extraordinary_event(
        intake.manager, intake.auction, ranges=ranges, offers_due=date(2027, 7, 30), reason="A storm"
    )
    with pytest.raises(Refused, match="not made a new offer"):
        decide(intake.manager, intake.application("A", 2), accept=True)


def test_a_late_start_does_not_run_on_expired_security(intake, programme):
    reject_the_late_one(intake)
    programme.wait(days=45)
    with pytest.raises(Refused, match="expires on"):
        start_auction(intake.manager, intake.auction)


def test_a_cap_does_not_tell_the_utility_who_won_before_its_time(programme):
    intake = Intake(programme, "aep-ohio", targets=[20])
    intake.qualify(A={"rating_sp": "BB-", "rating_moodys": "Ba3"})
    closed(programme, "aep-ohio", A=4)
    page = intake.run.url("application", intake.application("A", 1).pk)
    seen = [
        "Less 4" in words(programme.client(who).get(page)) for who in (programme.manager, programme.utility)
    ]
    assert seen == [True, False]
