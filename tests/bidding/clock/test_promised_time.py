"""Neither the manager nor a late timer takes the time or the bid that a bidder was promised."""

from datetime import UTC, datetime, time, timedelta
from decimal import Decimal

import pytest
from django.utils import timezone

from auctions.products.editing import save_product
from bidding.bids.permission import ask_for_extension
from bidding.clock import advancing
from bidding.console import controls
from bidding.engine.terms import SealedOffer
from bidding.standing_bids import schedules
from bidding.start.starting import start_auction
from tenants.errors import Refused
from tenants.models import AuditEntry
from tests.programme import product_values
from tests.reading import words

FOUR = {"P1": [SealedOffer(4, Decimal(50))]}


def end_in(run, **duration):
    run.control(controls.retime, closes_at=timezone.now() + timedelta(**duration))


def test_a_pause_over_the_recess_does_not_move_a_round_into_the_night(programme):
    programme.wait(datetime(2027, 6, 14, 20, 50, tzinfo=UTC))
    run = programme.auction(plan={"recess_from": time(17), "recess_until": time(9)})
    run.bid("A", P1=10), run.bid("B", P1=10)
    run.tick()
    morning = run.round.opens_at
    run.control(controls.pause, minutes=5)
    programme.wait(morning - timedelta(minutes=30))
    run.control(controls.resume)
    assert run.round.opens_at == morning == datetime(2027, 6, 15, 13, tzinfo=UTC)


def test_a_round_that_the_manager_set_in_the_recess_stays_there_after_a_pause(programme):
    run = programme.auction(plan={"recess_from": time(9), "recess_until": time(8)}, start=False)
    opens_at = timezone.now() + timedelta(minutes=5)
    start_auction(programme.manager, run.auction, opens_at=opens_at)
    run.control(controls.pause, minutes=1)
    programme.wait(seconds=30)
    run.control(controls.resume)
    assert run.round.opens_at == opens_at + timedelta(seconds=30)


def test_an_extension_cannot_be_cut_short_and_names_nobody(programme):
    run = programme.auction([product_values("P1", 10, "60.00")], {"A": 8, "B": 8}, preset="aep-ohio")
    ask_for_extension(programme.supplier("A"), run.bidder("A"), 1)
    run.tick()
    with pytest.raises(Refused, match="any extension in full"):
        end_in(run, minutes=2)
    logged = [entry.content for entry in AuditEntry.unscoped.filter(action__startswith="extension.")]
    assert [(each["actor"], each["data"]) for each in logged] == [
        ("a bidder", {"round": 1}),
        ("the clock", {"round": 1}),
    ]


def test_time_spent_paused_or_held_does_not_count_toward_the_shortest_round(programme):
    run = programme.auction()
    run.control(controls.pause, minutes=15)
    programme.wait(minutes=15)
    run.control(controls.resume)
    with pytest.raises(Refused, match="at least 5 minutes"):
        end_in(run, minutes=4)
    end_in(run, minutes=5)
    run.tick()
    run.control(controls.reopen, seconds=600)
    with pytest.raises(Refused, match="at least 5 minutes"):
        end_in(run, minutes=4)


@pytest.mark.parametrize("change", ["withdraw", "replace"])
def test_a_standing_bid_counts_as_it_stood_at_the_opening_however_late_the_timer(programme, change):
    run, c = programme.auction(rules={"standing_bids": True}, start=False), programme.supplier("C")
    schedules.leave(c, run.bidder("C"), FOUR)
    start_auction(programme.manager, run.auction, opens_at=timezone.now() + timedelta(minutes=1))
    programme.wait(seconds=62)
    if change == "withdraw":
        schedules.withdraw(c, run.bidder("C"))
    else:
        schedules.leave(c, run.bidder("C"), {"P1": [SealedOffer(1, Decimal(50))]})
    advancing.sweep()
    assert run.round.bids.get().bid.tranches == {"P1": 4, "P2": 0}


def test_a_standing_bid_follows_a_renamed_product(programme):
    run = programme.auction(rules={"standing_bids": True}, start=False)
    schedules.leave(programme.supplier("C"), run.bidder("C"), FOUR)
    save_product(programme.manager, run.auction, {"code": "NEW"}, product=run.auction.products.get(code="P1"))
    start_auction(programme.manager, run.auction)
    assert run.round.bids.get().bid.tranches == {"NEW": 4, "P2": 0}


def test_a_standing_bid_left_in_an_open_round_warns_that_this_one_needs_a_bid(programme):
    run, c = programme.auction(rules={"standing_bids": True}), programme.supplier("C")
    schedules.leave(c, run.bidder("C"), FOUR)
    assert "You have no bid in round 1" in words(programme.client(c).get(run.url("standing-bid")))
