"""What becomes an open position, and the terms on which one is placed."""

from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from django.db import transaction

from auctions.products.editing import save_product
from auctions.setup.creating import clone_auction, rename
from bidding.rehearsal.mocks import create_mock
from bidding.rehearsal.simulations import scenario_from
from bidding.start.starting import start_auction
from settlement.agreements import lifecycle
from settlement.commission import decision
from settlement.contingency import offers, openings, rebids
from settlement.models import Opening
from settlement.supply.plan import bands_of, months_of
from tenants.errors import Refused
from tenants.safeguards.warnings import collecting
from tests.programme import product_values
from tests.reading import words
from tests.settlement.supply.test_supply import only_opening
from tests.supply import accept, closed


def test_aep_carries_tranches_into_the_next_auction_with_their_own_start(programme):
    """Its first two auctions: February's buys from April, and May's from November."""
    manager, end = programme.manager, date(2029, 5, 31)
    programme.wait(datetime(2028, 2, 15, 15, tzinfo=UTC))
    accept(closed(programme, "aep-ohio", product={"first_day": date(2028, 4, 1), "last_day": end}, A=6))
    opening = only_opening(programme)
    own = product_values("NOV", 25, "58.00", first_day=date(2028, 11, 1), last_day=end)
    setting = {"preset": "aep-ohio", "start": False, "on": date(2028, 5, 16)}
    stored = programme.auction([], {}, rules={"rebid_own_product": False}, **setting).auction
    save_product(manager, stored, own | {"customer_class": "Other"})
    assert "only one product, which would have to be" in rebids.why_not(opening, stored)

    may = programme.auction([own], {"A": 14, "B": 14}, **setting)
    said = words(programme.client(manager).get(programme.tenant.url("rebid", opening.pk, may.auction.pk)))
    assert "a separate product, from Jul 1, 2028 to May 31, 2029" in said
    assert "is rollback, not exit-price" in said and "market from Apr 1, 2028 to Jun 30, 2028" in said
    rebids.into_auction(manager, opening, may.auction)
    carried = may.auction.products.get(code="P1")
    for values, product in ((own | {"code": "THIRD"}, None), ({"target": 5}, carried)):
        with pytest.raises(Refused, match="one product per auction"):
            save_product(manager, may.auction, values, product=product)
    save_product(manager, may.auction, {"starting_price": Decimal(62)}, product=carried)
    for on, codes in ((date(2028, 6, 1), ["rebid-late"]), (date(2028, 5, 16), [])):
        with collecting() as found:
            rename(manager, may.auction, name="May", date=on)
        assert [warning.code for warning in found] == codes

    assert create_mock(manager, may.auction, with_robots=False).total_target == 29
    sizes = {"bidders": (3, 4), "sizes": (5, 9), "costs": (70, 90)}
    scenario = scenario_from(may.auction, decrements=stored.rules.decrements, price_change=0, **sizes)
    assert len(scenario.products) == 2
    assert clone_auction(manager, may.auction, name="Next", date=date(2030, 5, 14)).total_target == 25

    programme.wait(datetime(2028, 5, 16, 14, tzinfo=UTC))
    start_auction(manager, may.auction)
    may.play(A={"NOV": 11, "P1": 3}, B={"NOV": 14, "P1": 0})
    accept(may)
    (band,) = bands_of(programme.tenant)
    months = map(band.in_month, months_of(band.products))
    assert [month.covered * 100 for month in months] == [6] * 3 + [9] * 4 + [34] * 7
    again = only_opening(programme, product=carried)
    assert (again.tranches, again.first_day, again.step) == (1, date(2028, 7, 1), "spot-market")


def test_a_target_lowered_before_the_auction_leaves_open_what_is_still_needed(programme):
    products = [product_values(code, 10, "60.00") for code in ("P1", "P2", "P3")]
    run = programme.auction(products, {"A": 9, "B": 9}, start=False)
    client = programme.client(programme.manager)
    for targets, more in (((6, 10, 6), {}), ((6, 4, 6), {"not_needed": "on"})):
        typed = {f"target_P{n}": target for n, target in enumerate(targets, start=1)}
        assert client.post(run.url("lower-targets"), {**typed, **more, "reason": "Thin"}).status_code == 302
    save_product(programme.manager, run.auction, {"target": 7}, product=run.auction.products.get(code="P3"))
    start_auction(programme.manager, run.auction)
    run.play(A={"P1": 6, "P2": 2, "P3": 0}, B={"P1": 0, "P2": 2, "P3": 6})
    assert [(o.product.code, o.tranches) for o in Opening.of(programme.tenant)] == [("P1", 4), ("P3", 4)]


def codes_of(act):
    with collecting() as found:
        act()
    return [warning.code for warning in found]


def test_an_offer_is_questioned_at_a_rejected_or_secret_price_and_may_be_made_lower(programme):
    manager = programme.manager
    accept(closed(programme, A=5, B=5))
    run = closed(
        programme, product={"code": "R", "starting_price": Decimal(70), "reservation_price": 70}, C=8
    )
    decision.record_order(manager, run.auction, order="2", rejected=["R"])
    rejected, unfilled = (only_opening(programme, cause=cause) for cause in ("rejected", "unfilled"))
    for opening in (rejected, unfilled):
        openings.pass_over(manager, opening, "next-auction", "None is planned")
    client, url = programme.client(manager), programme.tenant.url("send-offers", rejected.pk)
    for price, said in (
        ("", ["the commission rejected $70.00 for R", "show its reservation price of $70.00"]),
        ("70.01", ["Enter a price from $0.01 to $70.00"]),
        ("6.50", ["offered at $6.50, while the rules allow up to $70.00"]),
    ):
        page = words(client.post(url, {"price": price}))
        assert all(each in page for each in said) and not rejected.offers.exists()
    with pytest.raises(Refused, match="Enter a price from"):
        offers.send_offers(manager, rejected, price=Decimal(0))
    assert "Are AM and PM swapped?" in words(client.post(url, {"price": "65", "hour": "03:00"}))
    assert client.post(url, {"price": "65", "hour": "15:00"}).status_code == 302
    assert "$65.00, which the manager set below" in words(
        client.get(programme.tenant.url("opening", rejected.pk))
    ).replace(" ,", ",")
    for offer in rejected.offers.all():
        supplier = next(each for each in programme.suppliers.values() if each.company == offer.company)
        page = words(programme.client(supplier).get(programme.tenant.url("supply")))
        assert "At $65.00/MWh" in page and "3:00 PM" in page and "70.00" not in page
        theirs, link = programme.client(supplier), programme.tenant.url("answer-offer", offer.pk)
        assert "A tranche is 1.00% of that load. Respond by Jun 16" in words(theirs.get(link))
        assert "load 4.00% Price, $/MWh $65.00" in words(theirs.post(link, {"tranches": 4}))
        offers.answer(supplier, offer, tranches=4)
    assert list(rejected.product.positions.values_list("tranches", "price")) == [(4, 65)] * 2
    assert codes_of(lambda: offers.send_offers(manager, unfilled)) == [
        "price-rejected",
        "reservation-revealed",
    ]


def test_a_rejected_price_is_remembered_through_a_later_auction_and_in_best_offers(programme):
    manager, run = programme.manager, closed(programme, A=5, B=5)
    decision.record_order(manager, run.auction, order="1", rejected=["P1"])
    programme.wait(days=7)
    path = {"default_path": ["best-offers", "spot-market"]}
    later = programme.auction(
        [product_values("Q", 3, "61.00")], {"C": 2, "D": 2, "E": 1}, rules=path, start=False
    )
    rebids.into_auction(manager, only_opening(programme), later.auction)
    start_auction(manager, later.auction)
    later.play(C={"Q": 2}, D={"Q": 1}, E={"Q": 0})
    accept(later)
    carried = only_opening(programme, product__code="Q")
    assert codes_of(lambda: offers.send_offers(manager, carried)) == ["price-rejected"]

    agreement = later.auction.agreements.get(company__name="Supplier D")
    lifecycle.fail(programme.utility, agreement, reason="Gone", costs=Decimal(0), from_day=date(2027, 9, 1))
    defaulted = only_opening(programme, cause="defaulted")
    with pytest.raises(Refused, match="bidders name the price"):
        offers.send_offers(manager, defaulted, price=Decimal(50))
    offers.send_offers(manager, defaulted)
    for key, price in (("C", 59), ("E", 60)):
        supplier = programme.supplier(key)
        offers.answer(
            supplier, supplier.company.offers.get(opening=defaulted), tranches=1, price=Decimal(price)
        )

    def take():
        offers.take_best_offers(manager, defaulted, highest_price=Decimal(100))

    with transaction.atomic():
        assert codes_of(take) == ["price-apart"]
        transaction.set_rollback(True)
    defaulted.offers.filter(price=59).update(price=60)
    assert codes_of(take) == ["price-apart", "price-rejected"]
