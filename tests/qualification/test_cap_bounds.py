"""Where each cap starts and stops counting."""

from datetime import date

import pytest
from django.utils import timezone

from auctions.preset_rules import presets
from auctions.registration import register_directly
from auctions.setup import rename
from bidding.starting import start_auction
from qualification.caps import caps_of, group_cap, group_use, hold_until, tightest_shared_cap
from qualification.commitments import affiliates_of, concurrent_auctions, held_elsewhere
from qualification.deciding import assess_credit
from settlement import offers
from settlement.models import Opening
from tenants.errors import Refused
from tests.applications import Intake
from tests.programme import product_values
from tests.qualification.test_caps import BB_MINUS, rule
from tests.supply import accept, closed

LOWER = {"rating_sp": "B", "rating_moodys": "B2"}
TODAY = date(2027, 6, 14)


def planned(programme, preset="aep-ohio", bidders=None, **options):
    products = [product_values("P1", 25, "60.00")]
    return programme.auction(products, bidders or {}, preset=preset, start=False, **options)


def test_the_load_cap_rounds_down_and_may_be_met_but_not_passed(programme):
    assert [presets()["firstenergy-pa-2019"].rules.load_cap(n) for n in (1, 16, 31, 34, 400)] == [
        0,
        12,
        23,
        25,
        300,
    ]
    auction = planned(programme, bidders={"A": 20}).auction
    with pytest.raises(Refused, match="above the load cap of 20"):
        register_directly(programme.manager, auction, programme.supplier("A").company, 21)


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
    counting = planned(programme, on=days[1]).auction
    assert set(concurrent_auctions(auctions[2])) == {auctions[0]}
    rename(programme.manager, counting, name="Last", date=date(2027, 6, 21))
    counting.refresh_from_db()
    assert set(concurrent_auctions(counting)) == set(auctions)
    programme.wait(days=4)
    assert held_elsewhere(auctions[1], a) == 0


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
    assert affiliates_of(auction, a) == [a, b, c]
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
    programme.wait(days=7)
    before = [hold_until(run.auction) for run in runs]
    for run in runs:
        start_auction(programme.manager, run.auction)
        run.play(A={"P1": 1})
    programme.wait(days=7)
    assert before == [hold_until(run.auction) for run in runs] == [date(2027, 7, 6), date(2027, 6, 26)]
