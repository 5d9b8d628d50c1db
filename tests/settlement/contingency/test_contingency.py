"""Open positions and security when more than one thing goes wrong."""

from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from auctions.announcements.announcing import lower_targets
from auctions.products.editing import save_product
from auctions.setup.creating import change_rules
from bidding.start.starting import start_auction
from qualification.associations.rulings import rule_on_group
from settlement.agreements import lifecycle
from settlement.commission import decision
from settlement.contingency import offers, rebids
from settlement.models import Opening
from tenants.errors import Refused
from tests.programme import product_values
from tests.settlement.supply.test_supply import only_opening, post_cash, states
from tests.supply import accept, closed, complete
from tickdown.demo.applicants import sample_file


@pytest.fixture
def later(programme):
    """Q has 3 tranches of its own, and 7 that were carried in."""
    accept(closed(programme, A=3))
    later = programme.auction([product_values("Q", 3, "58.00")], {"C": 2}, start=False, on=date(2027, 7, 19))
    rebids.into_auction(programme.manager, only_opening(programme), later.auction)
    return later


def reopened(programme):
    return sorted(
        (o.cause, o.tranches, o.step) for o in Opening.of(programme.tenant).filter(product__code="Q")
    )


@pytest.mark.parametrize(("stay_open", "own"), [(False, []), (True, [("unfilled", 1, "next-auction")])])
def test_carried_tranches_outlast_a_lowered_target_and_keep_their_product(programme, later, stay_open, own):
    rules = later.auction.rules.model_copy(update={"lowered_stay_open": stay_open})
    change_rules(programme.manager, later.auction, rules)
    with pytest.raises(Refused, match="from an earlier auction"):
        product = later.auction.products.get()
        save_product(programme.manager, later.auction, {"customer_class": "Other"}, product=product)
    lower_targets(programme.manager, later.auction, {"Q": 4}, "Thin interest")
    start_auction(programme.manager, later.auction)
    later.play(C={"Q": 2})
    assert reopened(programme) == [*own, ("unfilled", 7 if stay_open else 5, "current-suppliers")]


def test_rejected_carried_tranches_go_on_along_their_path(programme, later):
    lower_targets(programme.manager, later.auction, {"Q": 8}, "Mistyped", not_needed=True)
    start_auction(programme.manager, later.auction)
    later.play(C={"Q": 2})
    decision.record_order(programme.manager, later.auction, order="2", rejected=["Q"])
    assert reopened(programme) == [
        ("rejected", 1, "current-suppliers"),
        ("rejected", 1, "next-auction"),
        ("unfilled", 6, "current-suppliers"),
    ]


def test_an_auction_whose_date_has_slipped_takes_no_tranches_in_delivery(programme):
    accept(closed(programme, A=3))
    slipped = programme.auction([], {}, start=False, on=date(2027, 7, 19)).auction
    manager, page = (
        programme.client(programme.manager),
        programme.tenant.url("opening", only_opening(programme).pk),
    )
    assert "New auction" in manager.get(page).text.partition("<main")[2]
    programme.wait(datetime(2027, 11, 15, tzinfo=UTC))
    assert "must be held by Aug 2" in rebids.why_not(only_opening(programme), slipped)
    shown = manager.get(page).text.partition("<main")[2]
    assert "too late for another auction" in shown and "New auction" not in shown


def test_an_offer_keeps_within_a_groups_cap(programme):
    products = [product_values("P1", 10, "60.00")]
    run = programme.auction(products, {"A": 3, "B": 3}, preset="firstenergy-pa-2019", start=False)
    members = [programme.supplier(key).company for key in "AB"]
    ruling = {"affiliates": True, "shares_caps": True, "security_per_tranche": None, "reason": "One owner"}
    rule_on_group(programme.manager, run.auction, members=members, excluded=[], **ruling)
    start_auction(programme.manager, run.auction)
    run.play(A={"P1": 3}, B={"P1": 3})
    assert [offers.room_under_caps(only_opening(programme), company) for company in members] == [1, 1]


def test_a_defaulters_security_is_held_while_it_serves_and_until_its_tranches_are_placed(programme):
    run = closed(programme, A=5, B=5)
    accept(run)
    post_cash(run, "A", 1000, for_delivery=True)
    default = {"reason": "Notice", "costs": Decimal(0), "from_day": date(2027, 11, 1)}
    lifecycle.fail(programme.utility, complete(run, "A"), **default)
    for month in (10, 11):
        programme.wait(datetime(2027, month, 15, tzinfo=UTC))
        assert states(programme) == ["Held"]


def test_energy_already_delivered_is_not_undone_by_ending_an_incomplete_agreement(programme):
    run, a = closed(programme, A=5), programme.supplier("A")
    accept(run)
    agreement = run.auction.agreements.get()
    lifecycle.record_signature(a, agreement, sample_file(a, "Signed"))
    programme.wait(datetime(2027, 10, 1, tzinfo=UTC))
    with pytest.raises(Refused, match="Declare a default"):
        lifecycle.fail(programme.utility, agreement, reason="No credit", costs=Decimal(0))
