from datetime import date
from decimal import Decimal

import pytest

from auctions.announcements.announcing import lower_targets
from auctions.rulebooks.preset_rules import presets
from auctions.setup.creating import rename
from bidding.start.starting import start_auction
from qualification.applications.applying import Incomplete
from qualification.applications.indicative_offers import check_offer
from qualification.associations.rulings import rule_on_group
from qualification.credit.caps import caps_of
from qualification.credit.ratings import credit_cap
from qualification.reviewing.deciding import assess_credit, decide, obstacles
from qualification.security.deposits import record_instrument
from tenants.errors import Refused
from tests.applications import Intake
from tickdown.demo.applicants import accept, receive_security

BB_MINUS = {"rating_sp": "BB-", "rating_moodys": "Ba3"}


@pytest.mark.parametrize(
    ("preset", "ratings", "cap"),
    [
        ("firstenergy-ohio", {"sp": "BB"}, None),
        ("firstenergy-ohio", {"moodys": "Ba2"}, None),
        ("firstenergy-ohio", {"moodys": "Ba3"}, 12),
        ("firstenergy-ohio", {"fitch": "B+"}, 6),
        ("firstenergy-ohio", {}, 6),
        ("firstenergy-ohio", {"sp": "A", "moodys": "Ba3"}, 12),
        ("aep-ohio", {"sp": "BBB", "moodys": "Ba3", "fitch": "B"}, 10),
        ("aep-ohio", {"sp": "BBB", "moodys": "Ba2", "fitch": "B"}, None),
        ("aep-ohio", {"sp": "BBB", "fitch": "B"}, 5),
        ("dayton", {"sp": "BBB", "fitch": "B"}, None),
        ("dayton", {"sp": "BB-", "moodys": "B1"}, 8),
        ("dayton", {}, 5),
        ("firstenergy-pa-2013", {"sp": "D"}, None),
    ],
)
def test_the_credit_cap_follows_from_the_ratings(preset, ratings, cap):
    assert credit_cap(ratings, presets()[preset].rules).tranches == cap


def test_the_reasoning_is_shown():
    assert credit_cap({"sp": "BBB", "moodys": "Ba3", "fitch": "B"}, presets()["aep-ohio"].rules).reasons == [
        "Of BBB (S&P), Ba3 (Moody's) and B (Fitch), the lower of the two highest is Ba3 (Moody's).",
        "BB- or Ba3: a cap of 10 tranches.",
    ]


def test_two_ratings_are_required_in_pennsylvania_in_2019(programme):
    with pytest.raises(Incomplete):
        Intake(programme, "firstenergy-pa-2019").part1("A", rating_moodys="")


@pytest.mark.parametrize(("preset", "security"), [("firstenergy-ohio", 10_000_000), ("dayton", 5_000_000)])
def test_eligibility_and_security_follow_from_the_offer(programme, preset, security):
    auction = Intake(programme, preset).auction
    offers = {"at_min_P1": 5, "at_max_P1": 10, "at_min_P2": 3, "at_max_P2": 6, "at_min_P3": 2, "at_max_P3": 4}
    check = check_offer(auction, caps_of(auction, programme.supplier("A").company), offers)
    assert (check.eligibility, check.security) == (20, security)


@pytest.mark.parametrize(
    ("answers", "offer", "fault"),
    [
        ({}, {"at_max_P1": 10, "at_max_P2": 10, "at_max_P3": 5}, "above your load cap of 24"),
        (BB_MINUS, {"at_max_P1": 10, "at_max_P2": 3}, "above your credit cap of 12"),
        ({}, {"at_min_P1": 4, "at_max_P1": 3}, "4 at the minimum price is more than 3"),
        ({}, {"at_max_P1": 11}, "above the tranche target"),
        ({}, {"at_max_P1": "1.5", "at_max_P2": 1}, "whole number"),
    ],
)
def test_a_faulty_offer_names_the_rule(programme, answers, offer, fault):
    intake = Intake(programme, rules={"offer_within_targets": True})
    caps = caps_of(intake.auction, intake.part1("A", **answers).company)
    assert fault in " ".join(check_offer(intake.auction, caps, offer).faults.values())


def test_short_or_expiring_security_blocks_registration(programme):
    intake = Intake(programme)
    intake.qualify(A={})
    application = intake.part2("A", 4)
    letter = {"kind": "letter-of-credit", "issuer": "Bank", "amount": Decimal(2_000_000)}
    record_instrument(
        intake.manager, application.auction, application.company, letter | {"expires_on": date(2027, 8, 6)}
    )
    with pytest.raises(Refused, match="expires on Aug 6, 2027, but must remain in force through Aug 7"):
        decide(intake.manager, application, accept=True)
    record_instrument(
        intake.manager,
        application.auction,
        application.company,
        letter | {"amount": Decimal(1_500_000), "expires_on": date(2027, 8, 7)},
    )
    with pytest.raises(Refused, match=r"\$1,500,000 counts toward the \$2,000,000 required for 4 tranches"):
        decide(intake.manager, application, accept=True)
    decide(intake.manager, application, accept=True, eligibility=3)
    intake.send(2)
    assert intake.run.bidder("A").eligibility == 3
    rename(intake.manager, intake.auction, name="Moved", date=date(2027, 8, 9))
    with pytest.raises(Refused, match="Pre-bid security is short"):
        start_auction(intake.manager, intake.auction)


def test_letters_of_intent_and_reference_are_required_where_due(programme):
    intake = Intake(programme, "aep-ohio", targets=[25])
    intake.qualify(A={"relies_on": "guarantor", "guarantor": "Parent Co."})
    assess_credit(
        programme.utility, intake.application("A", 1), assessed_cap=None, needs_reference=True, assessment=""
    )
    application = intake.part2("A", 4)
    receive_security(intake.manager, application)
    assert len(list(obstacles(application))) == 2
    for kind in ("letter-of-intent", "letter-of-reference"):
        record_instrument(
            intake.manager, application.auction, application.company, {"kind": kind, "amount": None}
        )
    assert list(obstacles(application)) == []


def test_the_credit_cap_counts_earlier_wins_only_where_the_rulebook_says(programme):
    first = Intake(programme, "aep-ohio", targets=[10])
    first.qualify(A=BB_MINUS, B={})
    first.register(A=7, B=3)
    start_auction(first.manager, first.auction)
    first.run.play(A={"P1": 7}, B={"P1": 3})
    left = []
    for preset in ("aep-ohio", "firstenergy-ohio"):
        later = Intake(programme, preset, targets=[25], on=date(2027, 11, 1))
        left.append(caps_of(later.auction, later.part1("A", **BB_MINUS).company).most)
    assert left == [3, 12]


def rule(intake, keys, **terms):
    members = [intake.programme.supplier(key).company for key in keys]
    options = {
        "excluded": [],
        "affiliates": False,
        "shares_caps": False,
        "security_per_tranche": None,
        "reason": "Same parent",
    }
    rule_on_group(intake.manager, intake.auction, members=members, **options | terms)


def test_associates_need_a_ruling_and_can_share_one_cap(programme):
    intake = Intake(programme)
    intake.qualify(A={}, B={})
    a = intake.part2(
        "A", 20, associates=[str(programme.supplier("B").company.pk)], associates_how="Same parent"
    )
    b = intake.part2("B", 10)
    with pytest.raises(Refused, match="no ruling yet on its association with Supplier A"):
        accept(intake.manager, b)
    rule(intake, "AB", shares_caps=True)
    accept(intake.manager, a)
    with pytest.raises(Refused, match="shares a cap of 24, and the others have 20"):
        decide(intake.manager, b, accept=True)
    decide(intake.manager, b, accept=True, eligibility=4)
    intake.send(2)
    assert sorted(intake.auction.bidders.values_list("eligibility", flat=True)) == [4, 20]


def test_affiliates_share_one_credit_cap_under_aep(programme):
    intake = Intake(programme, "aep-ohio", targets=[25])
    intake.qualify(A=BB_MINUS, B=BB_MINUS)
    rule(intake, "AB", affiliates=True)
    accept(intake.manager, intake.part2("A", 6))
    with pytest.raises(Refused, match="shares a cap of 10"):
        accept(intake.manager, intake.part2("B", 6))


def test_a_ruling_can_alter_security_or_exclude(programme):
    intake = Intake(programme)
    intake.qualify(A={}, B={})
    intake.register(A=2, B=2)
    rule(intake, "AB", security_per_tranche=Decimal(900_000), excluded=[programme.supplier("B").company])
    assert [str(bidder) for bidder in intake.auction.bidders.all()] == ["Supplier A"]
    with pytest.raises(Refused, match=r"\$1,800,000 required"):
        start_auction(intake.manager, intake.auction)


def test_lowering_targets_lowers_eligibility_to_the_new_load_cap(programme):
    intake = Intake(programme)
    intake.qualify(A={})
    intake.register(A=24)
    lower_targets(intake.manager, intake.auction, {"P1": 5, "P2": 5}, "Thin interest")
    start_auction(intake.manager, intake.auction)
    assert intake.run.bidder("A").eligibility == 16
    assert "Thin interest" not in programme.tenant.posts.first().body
