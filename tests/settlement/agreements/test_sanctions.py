"""A bidder is barred in mid-auction, and its awards are voided, with the record unchanged."""

from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from bidding.bids.confirming import confirm_bid
from bidding.bids.permission import ask_for_extension
from bidding.engine.terms import Bid, SealedOffer
from bidding.rounds.bid_recording import Source
from bidding.standing_bids import schedules
from bidding.start.starting import start_auction
from infosite.results import public_results
from qualification.registration import sanctions
from settlement.commission import decision
from settlement.contingency import offers
from settlement.models import Opening, Position, Review
from settlement.proof.export import bundle_of
from settlement.proof.verify import verify
from tenants.errors import Refused
from tests.programme import product_values
from tests.reading import words
from tests.supply import accept, closed, complete

TEN = [product_values("P1", 10, "60.00")]
SIX = {"P1": [SealedOffer(6, Decimal(10))]}


def impose(run, kind, key="A"):
    programme = run.programme
    sanctions.impose(
        programme.utility, run.auction, programme.supplier(key).company, kind=kind, reason="Collusion"
    )
    return run.auction.sanctions.get(kind=kind, company=programme.supplier(key).company, lifted_at=None)


def live(programme, **options):
    return programme.auction(TEN, dict.fromkeys("ABC", 6), **options)


def open_positions(programme):
    return sorted(Opening.of(programme.tenant).values_list("cause", "tranches"))


@pytest.mark.parametrize("kind", ["removal", "debarment", "voiding"])
def test_a_bar_shuts_every_channel_at_once(programme, kind):
    run, a = (
        live(programme, rules={"standing_bids": True, "extensions_per_bidder": 1}),
        programme.supplier("A"),
    )
    impose(run, kind)
    for source in (
        Source("website", "A"),
        *(Source(by, "A", operator="desk") for by in ("phone", "fax", "email")),
    ):
        with pytest.raises(Refused, match="sanction bars"):
            confirm_bid(
                a, run.bidder("A"), round_number=1, bid=Bid({"P1": 1}), key=source.channel, source=source
            )
    with pytest.raises(Refused, match="sanction bars"):
        schedules.leave(a, run.bidder("A"), SIX)
    with pytest.raises(Refused, match="sanction bars"):
        ask_for_extension(a, run.bidder("A"), 1)
    answer = programme.api(a, "bid").post(
        run.api_url("bids/"),
        {"round": 1, "tranches": {"P1": 1}},
        "application/json",
        headers={"Idempotency-Key": "k"},
    )
    assert "sanction bars" in answer.text
    assert "sanction bars Supplier A" in words(programme.client(a).get(run.url("room")))
    assert "sanction" not in words(programme.client(programme.supplier("B")).get(run.url("room")))
    assert not run.round.bids.exists()


def test_a_confirmed_bid_stands_but_no_standing_bid_follows(programme):
    run = live(programme, rules={"standing_bids": True}, start=False)
    schedules.leave(programme.supplier("A"), run.bidder("A"), SIX)
    start_auction(programme.manager, run.auction)
    impose(run, "debarment")
    run.play(B={"P1": 6}, C={"P1": 6})
    assert run.bidder("A").results.get().bid.total == 6 and not run.round.bids.exists()
    with pytest.raises(Refused, match="sanction bars"):
        run.bid("A", P1=6)
    run.play(B={"P1": 5}, C={"P1": 5})
    assert run.auction.is_closed and not run.bidder("A").awards.exists()
    assert verify(bundle_of(run.auction))
    assert "Bidder barred" in words(programme.client(programme.regulator).get(run.url("report")))


def test_a_bar_between_rounds_stops_the_next_standing_bid(programme):
    run = live(programme, rules={"standing_bids": True})
    schedules.leave(programme.supplier("A"), run.bidder("A"), SIX)
    for key in "ABC":
        run.bid(key, P1=6)
    run.tick()
    impose(run, "removal")
    run.tick()
    assert run.round.stage == "open" and not run.round.bids.exists()


def test_barred_bidders_neither_hold_nor_extend_a_round(programme):
    run = live(programme, preset="aep-ohio")
    impose(run, "removal", "A"), impose(run, "removal", "B")
    run.bid("C", P1=6)
    run.tick()
    assert run.auction.is_closed


def test_a_debarment_reaches_every_live_auction_and_a_removal_only_its_own(programme):
    first, second = live(programme), live(programme, name="Afternoon")
    impose(first, "removal", "B")
    debarment = impose(first, "debarment")
    assert second.bid("B", P1=1)
    with pytest.raises(Refused, match="sanction bars"):
        second.bid("A", P1=1)
    sanctions.lift(programme.utility, debarment, "Mistaken")
    assert first.bid("A", P1=1) and second.bid("A", P1=1)


def test_lifting_one_bar_leaves_another(programme):
    run = live(programme)
    removal, _ = impose(run, "removal"), impose(run, "debarment")
    sanctions.lift(programme.utility, removal, "Superseded")
    with pytest.raises(Refused, match="sanction bars"):
        run.bid("A", P1=1)


def closing_with_a_bid_from_a(programme, kind, preset="firstenergy-ohio"):
    run = live(programme, preset=preset)
    run.bid("A", P1=4)
    impose(run, kind)
    run.play(B={"P1": 6}, C={"P1": 0})
    return run


def test_a_barred_winner_is_flagged_and_voided_from_the_page_with_the_bundle_unchanged(programme):
    run = closing_with_a_bid_from_a(programme, "debarment")
    assert programme.utility.person.notices.filter(subject__endswith="a barred bidder has won").exists()
    bundle, utility = bundle_of(run.auction), programme.client(programme.utility)
    assert run.url("sanctions") in utility.get(run.url("auction")).text
    assert "Barred, but its awards stand" in words(utility.get(run.url("sanctions")))
    utility.post(run.url("sanction-bidder", run.bidder("A").pk), {"kind": "voiding", "reason": "Collusion"})
    assert open_positions(programme) == [("voided", 4)]
    assert [each.state for each in run.auction.agreements.all()] == ["Voided", "Awaiting signature"]
    assert bundle_of(run.auction) == bundle and verify(bundle)
    assert run.bidder("A").tranches_won == 0
    awards = programme.api(programme.regulator).get(run.api_url("awards/")).json()["awards"]
    assert [award["voided"] for award in awards] == [True, False]
    assert "voids the 4 tranches" in words(programme.client(programme.regulator).get(run.url("report")))
    for page in ("room", "outcome"):
        assert "sanction voids" in words(programme.client(programme.supplier("A")).get(run.url(page)))


@pytest.mark.parametrize("preset", ["firstenergy-ohio", "aep-ohio"])
def test_a_bidder_voided_before_the_close_gets_no_agreement(programme, preset):
    run = closing_with_a_bid_from_a(programme, "voiding", preset)
    if preset == "aep-ohio":
        # The utility may not know the winners yet.
        assert open_positions(programme) == []
    accept(run)
    assert open_positions(programme) == [("voided", 4)]
    assert [each.company.name for each in run.auction.agreements.all()] == ["Supplier B"]
    assert offers.room_under_caps(Opening.of(programme.tenant).get(), programme.supplier("A").company) == 0
    decision.release(programme.manager, run.auction, names=True)
    assert public_results(Review.unscoped.get())[0].winners == [("Supplier B", 6)]


@pytest.mark.parametrize("preset", ["firstenergy-ohio", "aep-ohio"])
def test_tranches_both_voided_and_rejected_are_opened_once(programme, preset):
    run = closed(programme, preset, A=4, B=6)
    impose(run, "voiding")
    decision.record_order(programme.manager, run.auction, order="1", rejected=["P1"])
    assert open_positions(programme) == [("rejected", 10)]


def test_voiding_in_delivery_leaves_the_days_served(programme):
    run = closed(programme, A=4, B=6)
    accept(run), complete(run, "A")
    programme.wait(datetime(2027, 10, 10, 15, tzinfo=UTC))
    impose(run, "voiding")
    assert Position.unscoped.get(tranches=4).last_day == date(2027, 10, 10)
    assert Opening.of(programme.tenant).get().first_day == date(2027, 10, 11)


def test_a_voiding_is_imposed_once_and_lifted_only_before_it_takes_effect(programme):
    with pytest.raises(Refused, match="no awards"):
        impose(live(programme, start=False), "voiding")
    run = closed(programme, "aep-ohio", A=4, B=6)
    sanctions.lift(programme.utility, impose(run, "voiding"), "Mistaken")
    accept(run)
    assert run.auction.agreements.count() == 2
    voiding = impose(run, "voiding")
    with pytest.raises(Refused, match="already in force"):
        impose(run, "voiding")
    with pytest.raises(Refused, match="cannot restore them"):
        sanctions.lift(programme.utility, voiding, "Mistaken")
