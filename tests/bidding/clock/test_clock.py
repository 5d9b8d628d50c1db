from datetime import UTC, datetime, time, timedelta
from decimal import Decimal

import pytest
from django.utils import timezone

from bidding.arrival import presence
from bidding.bids.permission import ask_for_extension
from bidding.clock import advancing
from bidding.clock.extensions import extensions_left
from bidding.console import controls
from bidding.engine.record import decisions_from
from bidding.engine.replay import replay, result_document
from bidding.engine.terms import Decisions
from bidding.models import Outage
from bidding.rounds import results
from bidding.rounds.state import record_of, stored_results
from bidding.start.starting import change_plan
from tenants.errors import Refused
from tenants.models import AuditEntry
from tests.programme import case, product_values
from tests.reading import text_in, words

FULL = {"A": {"P1": 10}, "B": {"P1": 10}, "C": {"P1": 8}}


@pytest.mark.parametrize(
    "name", ["printed-sealed-bid", "sealed-bid-reservation-price", "sealed-bid-lone-reducer", "exit-price"]
)
def test_the_live_auction_stores_what_the_case_expects(programme, name):
    run = programme.auction_of(case(name), plan={"review": "every-round"})
    for round in case(name)["rounds"]:
        run.play(**round["bids"])
        run.control(controls.release, decisions=decisions_from(round))
        if run.auction.is_live:
            run.tick()
    assert (
        stored_results(run.auction)
        == case(name, "expected")
        == result_document(replay(record_of(run.auction)))
    )


def test_a_timer_that_is_early_late_or_doubled_changes_nothing(programme):
    run = programme.auction()
    for key, tranches in FULL.items():
        run.bid(key, **tranches)
    advancing.advance(run.auction.pk)
    assert run.round.number == 1
    programme.wait(run.round.closes_at + timedelta(minutes=30))
    for _ in range(3):
        advancing.advance(run.auction.pk)
    assert AuditEntry.unscoped.filter(action="round.published").count() == 1
    assert run.round.opens_at == timezone.now() + timedelta(minutes=10)


def test_early_rounds_are_longer_and_the_recess_skips_to_a_business_day(programme):
    programme.wait(datetime(2027, 7, 2, 20, 35, tzinfo=UTC))
    run = programme.auction(plan={"early_rounds": 1, "recess_from": time(17), "recess_until": time(9)})
    lengths = []
    for _ in range(3):
        lengths.append((run.round.closes_at - run.round.opens_at).seconds // 60)
        run.play(**FULL)
    assert lengths == [10, 5, 5]
    # Friday evening; Monday the 5th is Independence Day, observed.
    assert run.auction.rounds.get(number=3).opens_at == datetime(2027, 7, 6, 13, tzinfo=UTC)


def test_a_schedule_under_the_rulebooks_minimum_is_refused(programme):
    run = programme.auction(start=False)
    with pytest.raises(Refused, match="at least 5 minutes"):
        change_plan(programme.manager, run.auction, {"gap_seconds": 299})


def test_a_pause_keeps_the_time_left(programme):
    run = programme.auction()
    programme.wait(minutes=7)
    run.control(controls.pause, minutes=20, reason="Fire drill")
    programme.wait(hours=2)
    advancing.advance(run.auction.pk)
    run.control(controls.resume)
    assert run.round.closes_at - timezone.now() == timedelta(minutes=3)
    assert "paused for about 20 minutes. Reason: Fire drill" in run.auction.announcements.last().text


def test_retiming_keeps_to_the_minimums(programme):
    run = programme.auction()
    with pytest.raises(Refused, match=r"earliest time allowed is Jun 14, 2027, 10:05"):
        run.control(controls.retime, closes_at=timezone.now() + timedelta(minutes=4))
    run.control(controls.retime, closes_at=timezone.now() + timedelta(minutes=30))
    programme.wait(minutes=29)
    assert run.bid("A", P1=1).round.number == 1


def test_a_delayed_round_keeps_its_length(programme):
    run = programme.auction()
    run.bid("A", P1=10), run.bid("B", P1=10)
    run.tick()
    later, length = run.round.opens_at + timedelta(hours=1), run.round.closes_at - run.round.opens_at
    run.control(controls.retime, opens_at=later)
    assert (run.round.opens_at, run.round.closes_at) == (later, later + length)


def test_a_steep_override_is_flagged_and_bidders_see_every_decision(programme):
    run, console = programme.auction(plan={"review": "every-round"}), programme.client(programme.manager)
    run.play(A={"P1": 10}, B={"P1": 10})
    decided = {"round": 1, "price_P1": "7.20", "target_P2": 9}
    assert "P1 would fall by 90.4%" in words(console.post(run.url("review"), decided))
    assert "would fall" not in words(console.post(run.url("review"), decided | {"price_P1": "72.00"}))
    run.control(controls.release, decisions=Decisions({"P2": 9}, {"P1": Decimal("72.00")}))
    page = words(programme.client(programme.supplier("A")).get(run.url("room")))
    assert "P2 is reduced from 10 to 9" in page and "price of P1 for round 2 at $72.00" in page
    assert "Tranche target reduced from 10 to 9" in page


def test_mass_silence_holds_the_round_until_the_manager_acts(programme):
    run = programme.auction()
    run.play(A={"P1": 10})
    assert (run.round.stage, run.round.hold, run.round.results.count()) == ("held", "silence", 0)
    run.control(controls.reopen, seconds=300)
    run.play(B={"P1": 10})
    assert [result.defaulted for result in run.auction.rounds.first().results.order_by("bidder__code")] == [
        False,
        False,
        True,
    ]


def test_a_held_round_can_be_let_close(programme):
    run = programme.auction()
    run.play(A={"P1": 10})
    run.control(controls.let_close)
    assert run.auction.is_closed and run.auction.awards.get().tranches == 10


def test_an_outage_inside_the_window_holds_the_round(programme):
    run = programme.auction()
    presence.beat()
    programme.wait(seconds=40, serving=False)
    presence.beat()
    run.play(**FULL)
    assert (run.round.stage, run.round.hold, Outage.objects.count()) == ("held", "outage", 1)
    run.control(controls.reopen, seconds=300)
    run.play()
    assert run.round.number == 2


def test_an_outage_is_remembered_across_a_pause_and_ignored_within_one(programme):
    holds = []
    for outage_first in (True, False):
        run = programme.auction()
        presence.beat()
        if not outage_first:
            run.control(controls.pause, minutes=1)
        programme.wait(seconds=40, serving=False)
        presence.beat()
        if outage_first:
            run.control(controls.pause, minutes=1)
        run.control(controls.resume)
        run.play(**FULL)
        holds.append(run.auction.rounds.first().hold)
    assert holds == ["outage", ""]


def test_a_site_that_dies_in_the_last_second_causes_no_default_bid(programme):
    run = programme.auction()
    run.bid("A", P1=10)
    run.bid("B", P1=10)
    programme.wait(run.round.closes_at - timedelta(seconds=1))
    while run.round.due_at:
        run.tick(serving=False)
    assert (run.round.stage, run.round.hold) == ("held", "outage")


def test_a_fault_holds_that_auction_only(programme, monkeypatch):
    broken, sound = programme.auction(), programme.auction()
    for run in (broken, sound):
        for key, tranches in FULL.items():
            run.bid(key, **tranches)
    lay = results.lay_round
    monkeypatch.setattr(
        results,
        "lay_round",
        lambda change, *rest: 1 / 0 if change.auction == broken.auction else lay(change, *rest),
    )
    sound.tick()
    assert (broken.round.hold, broken.round.results.count(), sound.round.number) == ("fault", 0, 2)
    monkeypatch.undo()
    broken.control(controls.let_close)
    assert broken.round.number == 2


def test_review_comes_only_before_the_close_and_a_cut_keeps_the_auction_open(programme):
    run = programme.auction(plan={"review": "before-close", "cut_ratio": None})
    run.play(**FULL)
    run.play(A={"P1": 5}, B={"P1": 5}, C={"P1": 0})
    assert (run.round.number, run.round.stage) == (2, "review")
    with pytest.raises(Refused, match="reason"):
        run.control(controls.release, decisions=Decisions({"P1": 8}), reason="")
    run.control(
        controls.release, decisions=Decisions({"P1": 8}, {"P1": Decimal("70.00")}), reason="Thin supply"
    )
    assert run.auction.is_live and run.round.board.prices["P1"] == 70
    told = " ".join(run.auction.announcements.values_list("text", flat=True))
    assert "reduced from 10 to 8" in told and "Thin supply" not in told


def test_the_discretion_to_cut_ends_for_good(programme):
    product = product_values("P1", 10, "75.00", reservation_price=Decimal("72.00"))
    run = programme.auction(
        [product], {"A": 8, "B": 8, "C": 8}, plan={"review": "every-round", "cut_ratio": Decimal(2)}
    )
    allowed = []
    for third in (8, 8, 0):
        run.play(A={"P1": 8}, B={"P1": 8}, C={"P1": third})
        try:
            allowed.append(bool(controls.preview(run.auction, run.round, Decisions({"P1": 9}))))
        except Refused as refusal:
            allowed.append(refusal.code)
        run.control(controls.release, decisions=Decisions())
        run.tick()
    assert allowed == [True, "bad-target", "bad-target"]
    with pytest.raises(Refused, match="can no longer be changed"):
        change_plan(programme.manager, run.auction, {"cut_ratio": None})


def test_a_price_that_would_fall_below_a_cent_waits_for_the_manager(programme):
    run = programme.auction([product_values("P1", 10, "0.01")], {"A": 8, "B": 8})
    run.play(A={"P1": 8}, B={"P1": 8})
    assert "would fall below $0.01" in words(programme.client(programme.manager).get(run.url("review")))


def test_cancelling_stops_the_clock_and_tells_everyone(programme):
    run = programme.auction()
    controls.cancel(programme.manager, run.auction, reason="Storm")
    with pytest.raises(Refused, match="over"):
        run.bid("A", P1=1)
    assert run.round.due_at is None
    assert "Storm" in programme.supplier("B").person.notices.get(subject__endswith="canceled").body


class TestExtensions:
    @pytest.fixture
    def run(self, programme):
        return programme.auction(
            [product_values("P1", 10, "75.00")], {"A": 8, "B": 8, "C": 8}, preset="aep-ohio"
        )

    def left(self, run):
        return [extensions_left(run.bidder(key)) for key in "ABC"]

    def test_requests_run_together_once_and_each_is_charged(self, programme, run):
        scheduled = run.round.closes_at
        ask_for_extension(programme.supplier("A"), run.bidder("A"), 1)
        ask_for_extension(programme.supplier("A"), run.bidder("A"), 1)
        run.play(A={"P1": 8}, B={"P1": 8})
        assert run.round.closes_at == scheduled + timedelta(minutes=10)
        assert self.left(run) == [1, 2, 1]
        with pytest.raises(Refused, match="already been extended"):
            ask_for_extension(programme.supplier("B"), run.bidder("B"), 1)
        run.tick()
        assert run.bidder("C").results.get().defaulted
        log = words(programme.client(programme.manager).get(run.url("auction-log")))
        assert (
            "A bidder asked to extend round 1. By a bidder " in log
            and "Bidders" not in log.split("What happened")[1]
        )

    def test_a_silent_bidder_with_none_left_gets_the_default_bid(self, run):
        for _ in range(2):
            run.play(A={"P1": 8}, B={"P1": 8})
            run.play(C={"P1": 8})
        run.play(A={"P1": 8}, B={"P1": 8})
        assert (run.round.number, self.left(run)) == (4, [2, 2, 0])

    def test_a_bid_that_beats_the_timer_into_the_extension_counts(self, programme, run):
        programme.wait(run.round.closes_at + timedelta(seconds=1))
        assert run.bid("A", P1=8).round.extended

    def test_an_outage_costs_nobody_an_extension(self, run):
        run.tick(serving=False)
        assert (run.round.hold, self.left(run)) == ("outage", [2, 2, 2])


def test_the_guide_has_the_decrements_only_where_they_are_disclosed(programme):
    one = [product_values("P1", 20, "75.00")]
    client = programme.client(programme.supplier("A"))
    told, kept = (
        text_in(client.get(programme.auction(one, {"A": 8}, preset=preset).url("guide")).content)
        for preset in ("aep-ohio", "firstenergy-pa-2019")
    )
    assert "The announced price falls by" in told and "below 5; 5 to 9" in told and "2 extensions" in told
    assert "The announced price falls by" not in kept and "below 25; 25 to 29" in kept


def test_an_auction_too_large_to_replay_does_not_start(programme):
    products = [product_values(f"P{n}", 10_000, "75.00") for n in range(32)]
    with pytest.raises(Refused, match="totals 512,000; the limit is 500,000"):
        programme.auction(products, {"A": 256_000, "B": 256_000})
