"""A credit cap is granted once, however many auctions, offers and affiliates there are."""

from datetime import UTC, date, datetime

import pytest

from auctions.registration import register_directly
from bidding.console import controls
from bidding.start.starting import start_auction
from qualification.associations.forms import GroupForm
from qualification.credit.caps import caps_of
from qualification.reviewing.deciding import decide, room_for
from settlement.contingency import offers, openings
from settlement.models import Opening
from tenants.errors import Refused
from tests.applications import Intake
from tests.programme import product_values
from tests.qualification.credit.test_caps import BB_MINUS, rule
from tests.supply import accept, complete
from tickdown.demo import applicants

AUGUST, NOVEMBER = date(2027, 8, 2), date(2027, 11, 1)
CAPS = [("firstenergy-ohio", 12), ("dayton", 8), ("aep-ohio", 10)]


def qualified(programme, preset, on=AUGUST, keys="A", **options):
    intake = Intake(programme, preset, targets=[25], on=on, **options)
    intake.qualify(**dict.fromkeys(keys, BB_MINUS))
    return intake


def cap(intake, **options):
    intake.auction.refresh_from_db()
    return caps_of(intake.auction, intake.programme.supplier("A").company, **options).credit_cap


def start(intake):
    intake.go_to("the day")
    start_auction(intake.manager, intake.auction)


@pytest.mark.parametrize(("preset", "whole"), CAPS)
def test_two_auctions_on_one_day_share_a_cap_at_every_stage(programme, preset, whole):
    first, second = qualified(programme, preset), qualified(programme, preset)
    offer = second.part2("A", whole)
    applicants.receive_security(second.manager, offer)
    first.register(A=6)
    assert (cap(second), cap(second, told_only=True)) == (whole - 6, whole)
    with pytest.raises(Refused, match="Less 6 tranches of eligibility in other auctions"):
        decide(second.manager, offer, accept=True, eligibility=whole)
    start(first)
    assert cap(second) == whole - 6
    first.run.play(A={"P1": 4})
    assert cap(second) == whole - 4


def test_the_cap_comes_back_as_eligibility_falls_or_the_auction_is_cancelled(programme):
    first, second = qualified(programme, "aep-ohio"), qualified(programme, "aep-ohio")
    first.register(A=10)
    for key in "BC":
        register_directly(first.manager, first.auction, programme.supplier(key).company, 20)
    first.name_bidders()
    start(first)
    first.run.play(A={"P1": 3}, B={"P1": 20}, C={"P1": 20})
    assert cap(second) == 7
    controls.cancel(first.manager, first.auction, reason="Storm")
    assert cap(second) == 10


@pytest.mark.parametrize(("preset", "whole"), CAPS)
def test_a_direct_registration_alongside_cannot_start_above_the_cap(programme, preset, whole):
    first = qualified(programme, preset)
    first.register(A=6)
    start(first)
    second = programme.auction([product_values("Q", 25, "75.00")], {"A": whole}, preset=preset, start=False)
    with pytest.raises(Refused, match=f"its credit cap is {whole - 6}, after deducting its tranches"):
        start_auction(programme.manager, second.auction)
    register_directly(programme.manager, second.auction, programme.supplier("A").company, whole - 6)
    start_auction(programme.manager, second.auction)


def taken_through_an_offer(programme, **rules):
    """A wins 4 and signs for them, then takes 3 more."""
    first = qualified(programme, "firstenergy-ohio", rules=rules)
    first.register(A=4)
    start(first)
    first.run.play(A={"P1": 4})
    accept(first.run), complete(first.run, "A")
    opening = Opening.of(programme.tenant).get()
    openings.pass_over(programme.manager, opening, "next-auction", "None")
    offers.send_offers(programme.manager, opening)
    offers.answer(programme.supplier("A"), opening.offers.get(), tranches=3)
    return opening


def test_tranches_taken_through_offers_count_as_wins(programme):
    taken_through_an_offer(programme, credit_cap_counts_wins=True)
    assert (
        cap(qualified(programme, "firstenergy-ohio", NOVEMBER, rules={"credit_cap_counts_wins": True})) == 5
    )


def test_where_wins_do_not_count_they_still_do_until_they_are_signed_for(programme):
    next_day = qualified(programme, "firstenergy-ohio", date(2027, 8, 3))
    taken_through_an_offer(programme)
    assert cap(next_day) == 9
    assert cap(qualified(programme, "firstenergy-ohio", NOVEMBER)) == 12


def test_an_offer_leaves_room_for_live_eligibility(programme):
    opening, a = taken_through_an_offer(programme), programme.supplier("A").company
    assert offers.room_under_caps(opening, a) == 5
    programme.wait(datetime(2027, 8, 10, 14, tzinfo=UTC))
    programme.auction([product_values("Q", 25, "75.00")], {"A": 4})
    assert offers.room_under_caps(opening, a) == 1


@pytest.mark.parametrize(("between", "latest", "room"), [(8, 20, 5), (20, 9, 2), (20, 6, 0)])
def test_an_offer_is_under_the_lower_of_its_auctions_cap_and_the_latest(programme, between, latest, room):
    """Of three applications, the one in between counts for nothing. A has 7 under a first cap of 12."""
    opening, a = taken_through_an_offer(programme), programme.supplier("A").company
    for on, assessed in ((NOVEMBER, between), (date(2028, 1, 24), latest)):
        later = qualified(programme, "firstenergy-ohio", on)
        later.auction.applications.update(assessed_cap=assessed)
    assert offers.room_under_caps(opening, a) == room
    for unsettled in ({"sent_at": None}, {"sent_at": later.auction.announced_at, "status": "rejected"}):
        later.auction.applications.update(**unsettled)
        assert offers.room_under_caps(opening, a) == min(12, between) - 7


def won_by_b(programme, *, ruled):
    first = qualified(programme, "aep-ohio", keys="AB")
    if ruled:
        rule(first, "AB", affiliates=True)
    first.register(B=7)
    start(first)
    first.run.play(B={"P1": 7})
    later = qualified(programme, "aep-ohio", NOVEMBER)
    return later, later.part2("A", 10)


def test_an_affiliate_that_won_earlier_and_sits_this_one_out_uses_the_cap(programme):
    later, offer = won_by_b(programme, ruled=True)
    with pytest.raises(Refused, match="leaves at most 3"):
        applicants.accept(later.manager, offer)
    assert (room_for(offer), cap(later)) == (3, 10)
    register_directly(later.manager, later.auction, offer.company, 4)
    with pytest.raises(Refused, match="shares a cap of 3, but has a combined eligibility of 4"):
        start(later)
    rule(later, "AB", affiliates=False, reason="B was sold")
    assert room_for(offer) == 10


def test_a_ruling_can_name_an_earlier_winner_that_has_not_applied(programme):
    later, offer = won_by_b(programme, ruled=False)
    assert room_for(offer) == 10
    assert programme.supplier("B").company in GroupForm(auction=later.auction).fields["members"].queryset
    rule(later, "AB", affiliates=True)
    assert room_for(offer) == 3
