"""The guards and bounds of offers, each met exactly and then missed."""

from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest
from django.utils import timezone

from bidding.console import controls
from bidding.start.starting import start_auction
from qualification.associations.rulings import rule_on_group
from settlement.agreements import lifecycle
from settlement.contingency import offers, openings
from settlement.models import Offer
from tenants.errors import Refused
from tests.programme import case, product_values
from tests.settlement.supply.test_supply import only_opening
from tests.supply import accept, closed

BEST = {"unfilled_path": ["best-offers", "spot-market"], "load_cap_percent": 50}
IN_TURN = {"unfilled_path": ["current-suppliers", "spot-market"], "load_cap_percent": 50}


def left_open(programme, rules, **tranches):
    """Of ten tranches, with a load cap of five."""
    run = programme.auction([product_values("P1", 10, "60.00")], tranches, rules=rules)
    run.play(**{key: {"P1": n} for key, n in tranches.items()})
    accept(run)
    return only_opening(programme, product__auction=run.auction)


def reply(programme, offer, tranches, price=None):
    actor = next(each for each in programme.suppliers.values() if each.company == offer.company)
    offers.answer(actor, offer, tranches=tranches, price=price and Decimal(price))


def default(programme, auction, key):
    agreement = auction.agreements.get(company=programme.supplier(key).company)
    lifecycle.fail(programme.utility, agreement, reason="Gone", costs=Decimal(0), from_day=date(2027, 11, 30))


def eastern(month, day, hour=10):
    return datetime(2027, month, day, hour + (4 if (month, day) < (11, 7) else 5), tzinfo=UTC)


def test_the_set_price_is_the_dearest_award_or_else_the_reservation_price(programme):
    record = case("printed-sealed-bid")
    record["products"][0]["reservation_price"] = "74.90"
    run = programme.auction_of(record)
    run.play(A={"P1": 34}, B={"P1": 55}, C={"P1": 21}, D={"P1": 0})
    run.play(A={"P1": 30}, B={"P1": 55}, C={"P1": 10})
    run.play(
        A={"offers": [{"tranches": 4, "price": "74.00"}]}, C={"offers": [{"tranches": 11, "price": "74.50"}]}
    )
    accept(run)
    default(programme, run.auction, "B")
    assert offers.set_price(only_opening(programme)) == Decimal("74.50")
    for product, price in (({"reservation_price": Decimal(55)}, 55), ({}, 60)):
        auction = closed(programme, product=product, A=0).auction
        assert offers.set_price(only_opening(programme, product__auction=auction)) == price


def test_offers_go_only_to_those_who_still_serve_and_are_fit(programme):
    for key, last_day in (("ENDED", date(2027, 9, 12)), ("ENDING", date(2027, 9, 13))):
        accept(closed(programme, product={"last_day": last_day}, **{key: 1}))
    earlier = closed(programme, FAILED=1, EXCLUDED=1, BOTH=1)
    accept(earlier), default(programme, earlier.auction, "FAILED")
    closed(programme, "firstenergy-pa-2013", UNDECIDED=1)
    bidders = {"A": 5, "BOTH": 1, "EXCLUDED": 1}
    run = programme.auction([product_values("P1", 10, "60.00")], bidders, rules=IN_TURN, start=False)
    members = [programme.supplier(key).company for key in ("EXCLUDED", "A")]
    ruling = {"affiliates": False, "shares_caps": False, "security_per_tranche": None, "reason": "One owner"}
    rule_on_group(programme.manager, run.auction, members=members, excluded=members[:1], **ruling)
    start_auction(programme.manager, run.auction)
    run.play(A={"P1": 5}, BOTH={"P1": 1})
    accept(run), default(programme, run.auction, "BOTH")
    programme.wait(eastern(9, 13))
    opening = only_opening(programme, product__auction=run.auction, cause="unfilled")
    offers.send_offers(programme.manager, opening)
    assert sorted(offer.company.name for offer in opening.offers.all()) == ["Supplier A", "Supplier ENDING"]
    assert opening.offers.get(due_at__isnull=False).company.name == "Supplier ENDING"
    assert [offers.room_under_caps(opening, company) for company in members] == [0, 0]


def test_an_offer_in_turn_is_answered_once_in_time_and_at_the_set_price(programme):
    opening = left_open(programme, IN_TURN, A=2, B=2, C=2, D=2)
    offers.send_offers(programme.manager, opening)
    with pytest.raises(Refused, match="already been sent"):
        offers.send_offers(programme.manager, opening)
    with pytest.raises(Refused, match="cannot be skipped"):
        openings.pass_over(programme.manager, opening, "current-suppliers", "Impatient")
    first, second, third, _ = opening.offers.all()
    assert (first.place, first.most, first.due_at, first.first_day) == (
        1,
        2,
        eastern(6, 16, 12),
        date(2027, 9, 1),
    )
    told = first.company.memberships.get().person.notices.get(subject="You have been offered tranches")
    assert "up to 2 tranches" in told.body and "at $60.00/MWh" in told.body
    with pytest.raises(Refused, match="no longer open"):
        reply(programme, second, 0)
    with pytest.raises(Refused, match="at most 2"):
        reply(programme, first, 3)
    stale = Offer.unscoped.get(pk=first.pk)
    programme.wait(first.due_at - timedelta(seconds=1))
    offers.lapse_unanswered()
    reply(programme, first, 1, price="99")
    with pytest.raises(Refused, match="no longer open"):
        reply(programme, stale, 1)
    position = opening.product.positions.get(tranches=1)
    assert (position.price, position.agreement.sign_by) == (60, date(2027, 6, 22))
    assert (
        first.company.memberships.get()
        .person.notices.filter(subject="You have an agreement to sign")
        .exists()
    )

    second.refresh_from_db()
    programme.wait(second.due_at)
    with pytest.raises(Refused, match="no longer open"):
        reply(programme, second, 1)
    # A released site stored no price until an offer's turn came.
    opening.offers.filter(due_at=None).update(price=None)
    offers.lapse_unanswered()
    # As if a sweep had picked it just before it was answered.
    offers._lapse(stale)
    reply(programme, third, 1)
    opening.refresh_from_db()
    assert (opening.remaining, opening.step) == (0, "current-suppliers")
    assert list(opening.offers.values_list("tranches", "lapsed", "awarded")) == [
        *((1, False, 1), (0, True, 0), (1, False, 1), (None, False, 0))
    ]


def test_two_positions_on_offer_at_once_share_the_load_cap(programme):
    path = ["current-suppliers", "best-offers", "spot-market"]
    rules = IN_TURN | {"unfilled_path": path, "default_path": path[1:]}
    unfilled = left_open(programme, rules, A=2, B=3)
    default(programme, unfilled.product.auction, "B")
    defaulted = only_opening(programme, cause="defaulted")
    for opening in (unfilled, defaulted):
        offers.send_offers(programme.manager, opening)
    reply(programme, unfilled.offers.get(), 1)
    with pytest.raises(Refused, match="at most 2"):
        reply(programme, defaulted.offers.get(), 3, "61")
    reply(programme, defaulted.offers.get(), 2, "61")
    with pytest.raises(Refused, match="Wait until"):
        offers.take_best_offers(programme.manager, unfilled, highest_price=Decimal(61))
    offers.send_offers(programme.manager, unfilled)
    reply(programme, unfilled.offers.get(step="best-offers"), 1, "60.50")
    offers.take_best_offers(programme.manager, unfilled, highest_price=Decimal(61))
    assert [offer.awarded for offer in unfilled.offers.all()] == [1, 1] and unfilled.remaining == 3
    offers.take_best_offers(programme.manager, defaulted, highest_price=Decimal(61))
    assert (defaulted.offers.get().awarded, defaulted.remaining, defaulted.step) == (1, 2, "spot-market")


def test_best_offers_are_taken_cheapest_first_up_to_the_price_once_all_are_in(programme):
    manager, opening = programme.manager, left_open(programme, BEST, A=1, B=1, C=1, D=1, E=1, F=1)
    with pytest.raises(Refused, match="Wait until"):
        offers.take_best_offers(manager, opening, highest_price=Decimal(70))
    offers.send_offers(manager, opening)
    made = list(opening.offers.all())
    with pytest.raises(Refused, match="Enter your price"):
        reply(programme, made[0], 1)
    for offer, answer in zip(made, [(4, "63"), (2, "62"), (3, "62"), (1, "0.01"), (0,)], strict=False):
        reply(programme, offer, *answer)
    programme.wait(made[0].due_at - timedelta(seconds=1))
    with pytest.raises(Refused, match="Wait until"):
        offers.take_best_offers(manager, opening, highest_price=Decimal(70))
    programme.wait(seconds=1)
    assert not offers.are_sealed(opening, made[0].due_at)
    programme.wait(eastern(9, 10))
    offers.take_best_offers(manager, opening, highest_price=Decimal(63))
    assert [offer.awarded for offer in opening.offers.all()] == [0, 2, 1, 1, 0, 0]
    assert (opening.remaining, opening.step) == (0, "best-offers")
    taken = opening.product.positions.exclude(price=60)
    assert [position.first_day for position in taken] == [date(2027, 9, 11)] * 3


def test_nothing_is_offered_or_awarded_past_the_end_of_delivery(programme):
    """Two business days from Wednesday, November 24 end on the 29th, and leave one day to serve."""
    manager = programme.manager
    last, late, too_late = (left_open(programme, BEST, A=1, B=1) for _ in range(3))
    programme.wait(eastern(11, 24))
    for opening in (last, late):
        offers.send_offers(manager, opening)
        for offer, price in zip(opening.offers.all(), ("61", "61.01"), strict=True):
            reply(programme, offer, 1, price)
    programme.wait(eastern(11, 26))
    offers.send_offers(manager, too_late)
    assert (too_late.step, too_late.offers.filter(tranches=0, due_at=None).count()) == ("spot-market", 2)
    programme.wait(eastern(11, 29))
    offers.take_best_offers(manager, last, highest_price=Decimal(61))
    position = last.product.positions.get(price__gt=60)
    assert (position.price, position.first_day, position.last_day) == (61, *[date(2027, 11, 30)] * 2)
    programme.wait(days=1)
    with pytest.raises(Refused, match="has ended"):
        offers.take_best_offers(manager, late, highest_price=Decimal(61))


def test_best_offers_are_asked_of_the_last_closed_auction_and_leave_earlier_offers_alone(programme):
    manager, path = programme.manager, ["best-offers", "current-suppliers", "spot-market"]
    opening = left_open(programme, {"unfilled_path": path}, A=1)
    closed(programme, A=7, B=0)
    cancelled = programme.auction(bidders={"C": 1})
    programme.wait(minutes=1)
    controls.cancel(manager, cancelled.auction, reason="Storm")
    offers.send_offers(manager, opening)
    assert sorted(opening.offers.values_list("company__name", "most")) == [
        ("Supplier A", 7),
        ("Supplier B", 8),
    ]
    programme.wait(days=3)
    offers.take_best_offers(manager, opening, highest_price=Decimal(60))
    offers.send_offers(manager, opening)
    assert not offers.are_sealed(opening, timezone.now())
    offers.lapse_unanswered()
    reply(programme, opening.offers.get(step="current-suppliers"), 1)
    opening.refresh_from_db()
    assert (opening.step, opening.offers.filter(lapsed=True).count()) == ("spot-market", 0)
