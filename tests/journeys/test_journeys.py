"""Each preset, from the announcement to a placed open position."""

from dataclasses import replace
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
import time_machine

from qualification.credit.instrument_changes import decide_on, submit_alternate_guaranty
from qualification.credit.proposal_windows import early_deadline
from settlement.agreements import lifecycle
from settlement.contingency import offers, openings, rebids
from settlement.rates import seasonal_rates
from tests.journeys import timelines
from tests.journeys.journey import Journey
from tests.programme import Programme
from tickdown.demo.applicants import sample_file


@pytest.fixture
def programme(db):
    with time_machine.travel(datetime(2012, 1, 3, tzinfo=UTC), tick=False) as traveller:
        yield Programme("north", traveller)


def default(journey, key, on, from_day):
    journey.go_to(on)
    notice = {"reason": "It cannot deliver", "costs": Decimal(0), "from_day": date.fromisoformat(from_day)}
    lifecycle.fail(journey.programme.utility, journey.agreement(key), **notice)


def carried(journey):
    product = journey.opening.rebid_as
    return str(product.auction.date), product.target, str(product.first_day), str(product.last_day)


def test_firstenergy_ohio_offers_octobers_unfilled_tranches_in_january(programme):
    journey = Journey(programme, "firstenergy-ohio", timelines.FIRSTENERGY_OHIO)
    journey.to_the_signing()
    position = journey.agreement("A").positions.get(product__code="P24")
    rates = seasonal_rates(position.product, position.price)
    assert rates == {"Summer": Decimal("67.08"), "Other months": Decimal("57.49")}
    january = journey.new_auction("January", "2016-01-26", journey.timeline.products)
    rebids.into_auction(journey.manager, journey.opening, january)
    assert carried(journey) == ("2016-01-26", 13, "2016-06-01", "2019-05-31")
    journey.check_the_record()


def test_dayton_offers_unfilled_tranches_to_current_suppliers(programme):
    journey = Journey(programme, "dayton", timelines.DAYTON)
    journey.to_the_signing()
    openings.pass_over(journey.manager, journey.opening, "next-auction", "None comes 30 days before delivery")
    offers.send_offers(journey.manager, journey.opening)
    by_company = {actor.company: actor for actor in journey.suppliers.values()}
    while offer := journey.opening.offers.filter(tranches=None, due_at__isnull=False).first():
        offers.answer(by_company[offer.company], offer, tranches=offer.most)
    taken = journey.opening.offers.filter(awarded__gt=0)
    assert (sum(offer.awarded for offer in taken), {offer.price for offer in taken}) == (3, {64})
    journey.check_the_record()


def test_pennsylvania_2013_rebids_the_rejected_industrial_tranches(programme):
    journey = Journey(programme, "firstenergy-pa-2013", timelines.PENNSYLVANIA_2013)
    journey.to_the_signing()
    openings.pass_over(journey.manager, journey.opening, "next-auction", "No other buys for this class")
    thirty_days_ahead = date(2013, 5, 2)
    rebids.into_supplemental_auction(journey.manager, journey.opening, name="May", date=thirty_days_ahead)
    assert carried(journey) == ("2013-05-02", 11, "2013-06-01", "2015-05-31")
    journey.check_the_record()


def test_pennsylvania_2019_takes_the_best_offer_after_a_default(programme):
    journey = Journey(programme, "firstenergy-pa-2019", timelines.PENNSYLVANIA_2019)
    journey.to_the_signing()
    default(journey, "C", "2019-08-15", "2019-09-01")
    offers.send_offers(journey.manager, journey.opening)
    for key, price in (("A", 76), ("B", 74)):
        actor = journey.suppliers[key]
        offer = journey.opening.offers.get(company=actor.company)
        offers.answer(actor, offer, tranches=2, price=Decimal(price))
    offers.take_best_offers(journey.manager, journey.opening, highest_price=Decimal(76))
    taken = journey.opening.offers.get(awarded=2)
    assert (taken.company.name, taken.price, taken.first_day) == ("Supplier B", 74, date(2019, 9, 1))
    journey.check_the_record()


def test_aep_ohio_carries_a_default_into_may_with_its_own_start(programme):
    journey = Journey(programme, "aep-ohio", timelines.AEP_OHIO)

    def submit_a_guaranty():
        actor = journey.suppliers["D"]
        form = {"guarantor": "Parent", "comparison": "As strong", "form": sample_file(actor, "Guaranty")}
        submit_alternate_guaranty(actor, journey.auction, in_ordinary_use=True, **form)
        decide_on(programme.utility, journey.auction.instrument_changes.get(), accepted=True, comment="")

    journey.to_the_signing(on_announcing=submit_a_guaranty)
    assert early_deadline(journey.auction).date() == date(2013, 12, 20)
    default(journey, "C", "2014-04-15", "2014-04-16")
    second = replace(journey.timeline.products["E"], delivery=("2014-11-01", "2015-05-31"), size=(25, 100))
    may = journey.new_auction("May", "2014-05-06", {"E": second})
    rebids.into_auction(journey.manager, journey.opening, may)
    assert carried(journey) == ("2014-05-06", 3, "2014-07-01", "2015-05-31")
    journey.check_the_record()
