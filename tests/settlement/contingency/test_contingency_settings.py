"""Where the programs differ on open tranches and secondary settlements."""

from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from settlement.contingency import offers, openings, rebids
from settlement.invoicing.hourly import imports
from settlement.invoicing.month import SettlementMonth
from tests.programme import product_values
from tests.settlement.contingency.test_offers import default, reply
from tests.settlement.supply.test_supply import only_opening
from tests.supply import NOVEMBER, accept, complete, hourly_file, issue, queue_hours

PA = "firstenergy-pa-2013"


def held(programme, preset, bids, rules=None, target=10, price="60.00", **product):
    values = product_values("P1", target, price, **product)
    run = programme.auction([values], bids, preset=preset, rules=rules)
    run.play(**{key: {"P1": n} for key, n in bids.items()})
    accept(run)
    return run


def test_a_default_is_offered_to_the_bidders_of_every_auction_on_the_last_auction_date(programme):
    held(programme, PA, {"EARLIER": 5}, customer_class="Commercial")
    programme.wait(days=7)
    residential = held(programme, PA, {"A": 5, "B": 5}, customer_class="Residential")
    held(programme, PA, {"C": 5, "D": 5}, customer_class="Industrial")
    default(programme, residential.auction, "A")
    opening = only_opening(programme, cause="defaulted")
    offers.send_offers(programme.manager, opening)
    assert {offer.company for offer in opening.offers.all()} == {programme.supplier(k).company for k in "BCD"}


@pytest.mark.parametrize(("rules", "room"), [({}, 5), ({"offers_within_load_cap": True}, 0)])
def test_pennsylvania_puts_no_load_cap_on_defaulted_tranches(programme, rules, room):
    run = held(programme, PA, {"A": 5, "B": 5}, rules)
    default(programme, run.auction, "A")
    opening = only_opening(programme)
    offers.send_offers(programme.manager, opening)
    offer = opening.offers.get()
    assert offer.most == room
    if room:
        reply(programme, offer, 5, "61.00")
        offers.take_best_offers(programme.manager, opening, highest_price=Decimal(61))
        assert opening.remaining == 0


@pytest.mark.parametrize(
    ("rules", "on", "start"),
    [
        ({}, date(2027, 8, 16), date(2027, 9, 1)),
        ({}, date(2027, 9, 13), date(2027, 10, 1)),
        ({"supplemental_has_lead_time": True}, date(2027, 8, 16), date(2027, 10, 1)),
    ],
)
def test_the_second_month_rule_is_for_the_next_auction_only(programme, rules, on, start):
    held(programme, "aep-ohio", {"A": 3}, rules)
    opening = only_opening(programme)
    assert rebids.delivery_start(opening, date(2027, 8, 16)) == date(2027, 10, 1)
    openings.pass_over(programme.manager, opening, "next-auction", "It was the last.")
    later = rebids.into_supplemental_auction(programme.manager, opening, name="Supplemental", date=on)
    assert later.products.get().first_day == start


@pytest.mark.parametrize(("rules", "total"), [({}, "421820.59"), ({"secondary_by_mwh": False}, "421820.58")])
def test_the_2019_decks_invoice(programme, rules, total):
    def accept_month(mwh):
        # A tenth of the class, all in its first hour.
        content = hourly_file(0).replace(b"Z,0", f"Z,{Decimal(mwh) * 10}".encode(), 1)
        job = queue_hours(programme, "Commercial", content)
        imports.read_waiting()
        imports.accept(programme.utility, job)

    run = held(programme, "firstenergy-pa-2019", {"A": 1}, rules, price="84.12", class_tranches=10)
    complete(run, "A")
    programme.wait(datetime(2027, 12, 6, 15, tzinfo=UTC))
    accept_month("4862.045")
    primary = issue(programme, "A")
    accept_month("5014.510")
    secondary = issue(programme, "A")
    assert (primary.total, secondary.statement.mwh) == (Decimal("408995.23"), Decimal("152.465"))
    assert primary.total + secondary.total == Decimal(total)
    # The cent is not billed back by a third invoice.
    assert not SettlementMonth(programme.tenant, NOVEMBER).draft(primary.company).lines


@pytest.mark.parametrize(
    ("rules", "kinds"), [({}, ["", "Industrial"]), ({"own_agreement_classes": []}, [""])]
)
def test_industrial_load_has_its_own_agreement(programme, rules, kinds):
    classes = ("Residential", "Commercial", "Industrial")
    products = [product_values(name[0], 10, "60.00", customer_class=name) for name in classes]
    run = programme.auction(products, {"A": 3}, preset=PA, rules=rules)
    run.play(A={"R": 1, "C": 1, "I": 1})
    accept(run)
    assert sorted(run.auction.agreements.values_list("customer_class", flat=True)) == kinds
