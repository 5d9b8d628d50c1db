"""Targets are cut early, on criteria fixed beforehand."""

from decimal import Decimal

import pytest

from auctions.rulebooks.preset_rules import presets
from auctions.setup.creating import change_rules
from bidding.console import controls
from bidding.engine.terms import Decisions
from bidding.rounds.state import plan_of
from bidding.start.starting import change_plan, start_auction
from qualification.associations.rulings import rule_on_group
from settlement.proof.export import bundle_of
from settlement.proof.verify import verify
from tenants.errors import Refused
from tests.programme import product_values
from tests.reading import words

TEN = [product_values("P1", 10, "75.00")]


def by_default(programme, products, bidders, **options):
    """With the review that a manager gets without choosing one. The calculating phase has its own tests."""
    run = programme.auction(products, bidders, start=False, **options)
    plan_of(run.auction).delete()
    change_plan(programme.manager, run.auction, {"calculating_seconds": 0})
    start_auction(programme.manager, run.auction)
    run.auction.refresh_from_db()
    return run


def warnings(run, **targets):
    asked = {"round": run.round.number, "new_targets": targets}
    api = run.programme.api(run.programme.manager, "manage")
    return " ".join(api.post(run.api_url("controls/preview/"), asked, "application/json").json()["warnings"])


@pytest.mark.parametrize("preset", [key for key, each in presets().items() if each.rules.has_clock])
def test_once_interest_was_ample_the_closing_round_cannot_be_cut(programme, preset):
    run = by_default(programme, TEN, dict.fromkeys("ABC", 5), preset=preset)
    run.play(A={"P1": 5}, B={"P1": 5}, C={"P1": 5})
    assert run.round.number == 2
    run.bid("A", P1=5), run.bid("B", P1=5)
    run.bid("C", {"tranches": {"P1": 0}} | ({"exit_price": "75.00"} if preset == "aep-ohio" else {}))
    run.tick()
    with pytest.raises(Refused, match="can no longer be reduced"):
        run.control(controls.release, decisions=Decisions({"P1": 3}))


@pytest.mark.parametrize("preset", [key for key, each in presets().items() if each.rules.has_clock])
def test_thin_interest_stops_the_first_round_for_review_and_no_other(programme, preset):
    run = by_default(programme, TEN, dict.fromkeys("ABC", 4), preset=preset)
    bids = {key: {"P1": 4} for key in "ABC"}
    run.play(**bids)
    assert (run.round.number, run.round.stage) == (1, "review")
    assert programme.manager.person.notices.filter(body__contains="P1 (12 bid for 10)").exists()
    assert "Interest is thin in P1" in words(programme.client(programme.manager).get(run.url("review")))
    run.control(controls.release, decisions=Decisions())
    run.tick()
    run.play(**bids)
    assert run.round.number == 3


def test_interest_that_thins_above_the_reservation_price_stops_then(programme):
    product = product_values("P1", 10, "75.00", reservation_price=Decimal(60))
    run = by_default(programme, [product], {"A": 8, "B": 8})
    run.play(A={"P1": 8}, B={"P1": 8})
    run.play(A={"P1": 8}, B={"P1": 4})
    assert (run.round.number, run.round.stage) == (2, "review")


def test_default_bids_count_toward_the_criteria(programme):
    run = programme.auction(bidders={"A": 16, "B": 16, "C": 8}, plan={"review": "when-thin"})
    run.play(A={"P1": 10}, B={"P1": 10}, C={"P2": 8})
    run.control(controls.release, decisions=Decisions())
    run.tick()
    # P2 did not tick, so silent C still bids its 8 there.
    run.play(A={"P1": 3, "P2": 7}, B={"P1": 10})
    assert plan_of(run.auction).uncuttable == ["P1", "P2"]


def test_rules_stored_without_criteria_keep_their_behaviour(programme):
    run = programme.auction(TEN, {"A": 6, "B": 6}, start=False)
    del run.auction.rule_values["cut_ratio"]
    run.auction.rule_values["ours"].remove("cut_ratio")
    run.auction.save()
    plan_of(run.auction).delete()
    start_auction(programme.manager, run.auction)
    run.play(A={"P1": 6}, B={"P1": 6})
    run.tick()
    plan = plan_of(run.auction)
    assert (run.round.number, plan.cut_ratio, plan.review) == (2, None, "before-close")


def test_the_criterion_follows_the_rules_and_is_kept_from_bidders(programme):
    run = programme.auction(start=False)
    rules = run.auction.rules.model_copy(update={"cut_ratio": Decimal("1.87")})
    change_rules(programme.manager, run.auction, rules)
    assert plan_of(run.auction).cut_ratio == Decimal("1.87")
    assert "1.87" in words(programme.client(programme.manager).get(run.url("rules")))
    assert "1.87" not in words(programme.client(programme.supplier("A")).get(run.url("rules")))


@pytest.mark.parametrize("preset", ["firstenergy-ohio", "aep-ohio"])
def test_the_preview_says_when_a_cut_lets_a_bidder_pass_the_load_cap(programme, preset):
    run = by_default(programme, TEN, {"A": 7, "B": 4}, preset=preset)
    run.play(A={"P1": 7}, B={"P1": 4})
    assert warnings(run) == warnings(run, P1=9) == ""
    assert "6 of the 8 tranches" in warnings(run, P1=8) and "Supplier A could win 7." in warnings(run, P1=8)
    page = programme.client(programme.manager).post(run.url("review"), {"round": 1, "target_P1": 8})
    assert "Supplier A could win 7." in words(page)
    run.control(controls.release, decisions=Decisions({"P1": 8}))
    controls.cancel(programme.manager, run.auction, reason="Enough")
    run.auction.refresh_from_db()
    assert "Supplier A could win 7." in words(programme.client(programme.regulator).get(run.url("report")))
    assert verify(bundle_of(run.auction))


def test_a_cut_that_closes_names_what_would_be_won(programme):
    run = by_default(programme, TEN, {"A": 7, "B": 1})
    run.play(A={"P1": 7}, B={"P1": 1})
    assert "Supplier A would win 7." in warnings(run, P1=8)


def test_associates_that_share_a_load_cap_are_counted_together(programme):
    run = programme.auction(TEN, dict.fromkeys("ABC", 4), plan={"review": "when-thin"}, start=False)
    members = [programme.supplier(key).company for key in "AB"]
    ruling = {"affiliates": False, "shares_caps": True, "security_per_tranche": None, "reason": "One owner"}
    rule_on_group(programme.manager, run.auction, members=members, excluded=[], **ruling)
    start_auction(programme.manager, run.auction)
    run.play(**{key: {"P1": 4} for key in "ABC"})
    assert "Supplier A and Supplier B together could win 8" in warnings(run, P1=8)


def test_a_late_cut_of_a_fully_subscribed_product_is_questioned(programme):
    run = programme.auction(TEN, {"A": 6, "B": 6}, plan={"review": "before-close"})
    run.play(A={"P1": 6}, B={"P1": 6})
    run.play(A={"P1": 5}, B={"P1": 5})
    assert "Reducing its tranche target to 3 gives up 7 tranches" in warnings(run, P1=3)
