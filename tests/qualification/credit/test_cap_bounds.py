"""Where each cap starts and stops counting."""

from datetime import date

import pytest
from django.utils import timezone

from auctions.announcements.announcing import lower_targets
from auctions.registration import register_directly, unregister
from auctions.rulebooks.preset_rules import presets
from auctions.setup.creating import rename
from bidding.rehearsal.mocks import create_mock
from bidding.start.starting import start_auction
from qualification.credit.caps import (
    caps_of,
    group_cap,
    group_use,
    hold_until,
    latest_rated_cap,
    tightest_shared_cap,
)
from qualification.credit.commitments import affiliates_of, concurrent_auctions, held_elsewhere, registered
from qualification.registration.sanctions import impose
from qualification.reviewing.deciding import assess_credit
from settlement.agreements import lifecycle
from settlement.contingency import offers
from settlement.models import Opening
from tenants.errors import Refused
from tenants.models import Notice
from tests.applications import Intake
from tests.programme import product_values
from tests.qualification.credit.test_caps import BB_MINUS, rule
from tests.qualification.credit.test_caps_across_auctions import taken_through_an_offer
from tests.supply import accept, closed
from tickdown.demo import applicants

LOWER = {"rating_sp": "B", "rating_moodys": "B2"}
TODAY = date(2027, 6, 14)


def planned(programme, preset="aep-ohio", bidders=None, **options):
    products = [product_values("P1", 25, "60.00")]
    return programme.auction(products, bidders or {}, preset=preset, start=False, **options)


def test_the_load_cap_rounds_down_and_may_be_met_but_not_passed(programme, monkeypatch):
    assert [presets()["firstenergy-pa-2019"].rules.load_cap(n) for n in (1, 16, 31, 34, 400)] == [
        0,
        12,
        23,
        25,
        300,
    ]
    monkeypatch.setattr("auctions.registration.MAX_BIDDERS", 3)
    auction, empty = planned(programme).auction, programme.auction([], {}, start=False).auction

    def register(key, tranches, auction=auction):
        register_directly(programme.manager, auction, programme.supplier(key).company, tranches)

    register("A", 20), register("B", 16), register("C", 1), register("C", 2)
    for more, said in (
        (("A", 21), "load cap of 20"),
        (("D", 1), "at most 3"),
        (("A", 0, empty), "products first"),
    ):
        with pytest.raises(Refused, match=said):
            register(*more)
    lower_targets(programme.manager, auction, {"P1": 20}, "Thin interest")
    assert sorted(auction.bidders.values_list("eligibility", flat=True)) == [2, 16, 16]
    assert Notice.of(programme.tenant).filter(subject__endswith="your eligibility").count() == 1


def test_only_a_standing_registration_or_rating_counts(programme):
    first = Intake(programme, "aep-ohio", targets=[25])
    first.qualify(A=BB_MINUS, B=BB_MINUS, C=BB_MINUS)
    a, b, c, d = (programme.supplier(key).company for key in "ABCD")
    first.register(A=4)
    unregister(first.manager, first.run.bidder("A"), "Withdrew")
    later = Intake(programme, "aep-ohio", targets=[25], on=date(2027, 11, 1))
    applicants.accept(later.manager, later.part1("A", **LOWER))
    later.part1("B", **LOWER)
    later.auction.applications.create(company=c, part=1)
    first.auction.applications.create(company=b, part=2)
    (
        register_directly(later.manager, later.auction, a, 2),
        register_directly(first.manager, first.auction, b, 3),
    )
    assert (registered(first.auction, [a, b]), registered(later.auction, [a])) == (3, 2)
    third = planned(programme, on=date(2027, 12, 1)).auction
    caps = [
        [latest_rated_cap(at, each) for each in (a, b, c, d)] for at in (first.auction, later.auction, third)
    ]
    assert caps == [[10, 10, 10, 5], [5, 5, 10, 5], [5, 10, 10, 5]]


def test_tranches_from_an_offer_count_in_other_auctions_until_they_are_voided(programme):
    auction = taken_through_an_offer(programme, credit_cap_counts_wins=True).product.auction
    a, later = programme.supplier("A").company, planned(programme, on=date(2027, 11, 1)).auction
    assert (held_elsewhere(auction, [a]), held_elsewhere(later, [a])) == (0, 7)
    impose(programme.utility, auction, a, kind="voiding", reason="Collusion")
    assert held_elsewhere(later, [a]) == 0


def test_wins_count_once_told_and_not_against_an_auction_that_had_already_started(programme):
    """An unrated company has a cap of 5."""
    a = programme.supplier("A").company
    closed(programme, "aep-ohio", A=1)
    accept(won := closed(programme, "aep-ohio", A=2, B=1))
    assert caps_of(won.auction, a).credit_cap == 4
    live, later = (
        planned(programme, bidders={"A": 1}).auction,
        planned(programme, on=date(2027, 7, 19)).auction,
    )

    def left(auction):
        auction.refresh_from_db()
        return [caps_of(auction, a, told_only=told).credit_cap for told in (False, True)]

    assert (left(live), left(later)) == ([2, 3], [1, 3])
    assert caps_of(live, a).deductions == [
        "Less 3 tranches won in earlier auctions or taken through offers: 2 left."
    ]
    start_auction(programme.manager, live)
    accept(closed(programme, A=4))
    assert (left(live), left(later)) == ([2, 3], [0, 0])
    ohio = planned(programme, "firstenergy-ohio", {"B": 1})
    start_auction(programme.manager, ohio.auction)
    assert left(ohio.auction) == [6, 6]


def test_where_wins_do_not_count_the_cap_is_used_until_signing_is_due(programme):
    a = [programme.supplier("A").company]
    closed(programme, "aep-ohio", A=1)
    own = closed(programme, A=2).auction
    days = (TODAY, date(2027, 6, 17), date(2027, 6, 18))
    auctions = [planned(programme, "firstenergy-ohio", on=on).auction for on in days]
    assert [held_elsewhere(auction, a) for auction in (*auctions, own)] == [3, 2, 0, 1]
    assert held_elsewhere(auctions[0], a, told_only=True) == 2
    assert (
        caps_of(auctions[1], a[0]).deductions[0]
        == "Less 2 tranches awarded under agreements not yet signed: 4 left."
    )
    create_mock(
        programme.manager,
        planned(programme, bidders={"A": 1}, on=date(2027, 12, 1)).auction,
        with_robots=False,
    )
    counting = planned(programme, on=days[1]).auction
    assert set(concurrent_auctions(auctions[2])) == {auctions[0]}
    rename(programme.manager, counting, name="Last", date=date(2027, 6, 21))
    counting.refresh_from_db()
    assert set(concurrent_auctions(counting)) == set(auctions)
    programme.wait(days=4)
    assert held_elsewhere(auctions[1], a) == 0
    accept(defaulted := closed(programme, A=3))
    assert held_elsewhere(auctions[2], a) == 3
    ending = {"reason": "Gone", "costs": 0, "from_day": date(2027, 11, 1)}
    lifecycle.fail(programme.utility, defaulted.auction.agreements.get(), **ending)
    assert held_elsewhere(auctions[2], a) == 0


def test_a_group_has_its_best_members_cap_within_the_load_cap_and_an_assessment_replaces_a_rating(programme):
    intake = Intake(programme, "aep-ohio", targets=[25])
    intake.qualify(A=BB_MINUS, B=LOWER, C=BB_MINUS)
    auction, (a, b, c) = intake.auction, (programme.supplier(key).company for key in "ABC")
    for company, tranches in ((a, 4), (b, 3), (c, 2)):
        register_directly(intake.manager, auction, company, tranches)
    rule(intake, "AB")
    assert (group_cap(auction, auction.groups.get()), tightest_shared_cap(auction, a)) == (None, None)
    rule(intake, "AB", shares_caps=True)
    group = auction.groups.get()
    assert (group_cap(auction, group), group_use(auction, group), group_use(auction, group, without=a)) == (
        10,
        7,
        3,
    )
    assert (tightest_shared_cap(auction, b), caps_of(auction, b).most) == ((10, 4), 5)
    assessment = {"assessed_cap": 30, "needs_reference": False, "assessment": "Strong parent"}
    assess_credit(programme.utility, intake.application("A", 1), **assessment)
    assert (caps_of(auction, a).credit_cap, caps_of(auction, a).most, group_cap(auction, group)) == (
        30,
        20,
        20,
    )

    rule(intake, "AB", affiliates=True, shares_caps=True)
    assert (tightest_shared_cap(auction, b), group_cap(auction, auction.groups.get())) == ((20, 4), 20)
    intake.auction = planned(programme, bidders={"B": 1, "C": 1}, on=date(2027, 11, 1)).auction
    rule(intake, "BC", affiliates=True)
    d = programme.supplier("D").company
    assert (affiliates_of(auction, a), affiliates_of(auction, d)) == ([a, b, c], [d])
    auction.applications.filter(company=a).update(assessed_cap=20)
    assert tightest_shared_cap(auction, a) == (20, 5)
    assert tightest_shared_cap(create_mock(intake.manager, auction, with_robots=False), a) is None
    intake.auction = planned(programme, bidders={"A": 1, "D": 1}, on=date(2027, 12, 1)).auction
    rule(intake, "AD")
    assert group_cap(intake.auction, intake.auction.groups.get()) is None
    closed(programme, product={"target": 30}, C=24)
    assert tightest_shared_cap(intake.auction, a) == (0, 0)
    assert tightest_shared_cap(planned(programme, "firstenergy-ohio").auction, a) is None


def test_an_offer_keeps_within_the_lower_of_its_auctions_credit_cap_and_the_latest(programme):
    """The credit caps are 12 and 6, and the load cap 10."""
    first = Intake(programme, targets=[25], rules={"load_cap_percent": 40})
    first.qualify(A=BB_MINUS, B=LOWER, C={}, D=BB_MINUS)
    rule(first, "BC", shares_caps=True)
    first.register(A=7, B=1)
    first.go_to("the day")
    start_auction(first.manager, first.auction)
    first.run.play(A={"P1": 7}, B={"P1": 1})
    accept(first.run)
    later = Intake(programme, targets=[25], on=date(2027, 11, 1))
    later.qualify(A=LOWER, B=BB_MINUS)
    opening, companies = (
        Opening.of(programme.tenant).get(),
        [programme.supplier(key).company for key in "ABCD"],
    )
    later.go_to("part1_opens")
    late = later.part1("D", **LOWER)
    for status, sent_at in (("accepted", None), ("rejected", timezone.now())):
        later.auction.applications.filter(pk=late.pk).update(status=status, sent_at=sent_at)
        assert [offers.room_under_caps(opening, company) for company in companies] == [0, 5, 9, 10]


def test_security_is_held_from_the_day_that_the_auction_really_ran(programme):
    runs = [planned(programme, preset, {"A": 1}) for preset in ("aep-ohio", "firstenergy-ohio")]
    runs.append(planned(programme, bidders={"B": 1}, on=date(2027, 6, 22)))
    programme.wait(days=7)
    before = [hold_until(run.auction) for run in runs]
    for run in runs:
        start_auction(programme.manager, run.auction)
        run.play(**{run.auction.bidders.get().code: {"P1": 1}})
    programme.wait(days=7)
    assert (
        before
        == [hold_until(run.auction) for run in runs]
        == [date(2027, 7, 6), date(2027, 6, 26), date(2027, 7, 7)]
    )
