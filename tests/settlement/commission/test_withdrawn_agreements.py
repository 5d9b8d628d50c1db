"""A mistaken rejection, once corrected, leaves an agreement as it was."""

from datetime import UTC, date, datetime

import pytest
from django.forms.models import model_to_dict
from django.utils import timezone

from settlement.agreements import lifecycle
from settlement.commission import decision
from settlement.commission.order_corrections import correct_order
from settlement.contingency import offers, openings
from settlement.models import Agreement, Offer, Opening
from tenants.errors import Refused
from tests.programme import product_values
from tests.reading import words
from tests.supply import accept, closed, complete
from tickdown.demo.applicants import sample_file


def reject(run, *codes):
    run.programme.wait(minutes=1)
    if run.auction.review.decided_at:
        return correct(run, *codes)
    order = {"order": "Order 1", "rejected": list(codes), "filed_at": timezone.now()}
    decision.record_order(run.programme.manager, run.auction, **order)
    run.auction.refresh_from_db()


def correct(run, *codes):
    order = {"order": "Order 1", "rejected": list(codes), "filed_at": run.auction.review.decided_at}
    correct_order(run.programme.manager, run.auction, **order, reason="The wrong product")
    run.auction.refresh_from_db()


def as_stored(agreement):
    agreement = Agreement.ever.get(pk=agreement.pk)
    return model_to_dict(agreement), [model_to_dict(position) for position in agreement.positions.all()]


def two_products(programme, preset="firstenergy-ohio"):
    products = [product_values("P1", 10, "60.00"), product_values("P2", 10, "60.00", utility="Westby")]
    run = programme.auction(products, {"A": 8}, preset=preset)
    run.play(A={"P1": 4, "P2": 4})
    return run


def test_a_first_order_cannot_take_back_days_that_were_served(programme):
    run = closed(programme, "dayton", A=5, B=4)
    complete(run, "A")
    programme.traveller.move_to(datetime(2027, 9, 2, 15, tzinfo=UTC))
    with pytest.raises(Refused, match="Supplier A has been delivering P1"):
        order = {"order": "Order 1", "rejected": ["P1"], "filed_at": run.auction.ended_at}
        decision.record_order(programme.manager, run.auction, **order)
    assert run.auction.agreements.count() == 2


@pytest.mark.parametrize("preset", ["dayton", "aep-ohio", "firstenergy-pa-2013"])
def test_a_complete_agreement_is_withdrawn_and_returns_as_it_was(programme, preset):
    run = closed(programme, preset, A=5, B=4)
    if preset != "dayton":
        accept(run)
    agreement, supplier = complete(run, "A"), programme.client(programme.supplier("A"))
    before, url = as_stored(agreement), programme.tenant.url("agreement", agreement.pk)
    reject(run, "P1")
    assert not run.auction.agreements.exists()
    page = words(supplier.get(url))
    assert "Supplier A Withdrawn" in page and "5 tranches of P1" in page and "Upload" not in page
    assert supplier.get(programme.tenant.url("signed-copy", agreement.pk)).status_code == 200

    correct(run)
    assert as_stored(agreement) == before and run.auction.agreements.count() == 2
    assert "Sign your Supplier Master Agreement" not in words(supplier.get(programme.tenant.url("home")))


def test_a_withdrawn_agreement_cannot_be_signed(programme):
    run, supplier = closed(programme, A=6), programme.supplier("A")
    agreement = run.auction.agreements.get()
    reject(run, "P1")
    with pytest.raises(Refused, match="withdrawn"):
        lifecycle.record_signature(supplier, agreement, sample_file(supplier, "Signed"))


@pytest.mark.parametrize("signs_first", [True, False])
def test_a_product_returns_only_to_a_signed_copy_that_covered_it(programme, signs_first):
    run = two_products(programme)
    if signs_first:
        complete(run, "A")
    reject(run, "P1")
    if not signs_first:
        complete(run, "A")
    correct(run)
    held = sorted((each.state, each.positions.count()) for each in run.auction.agreements.all())
    assert held == ([("Complete", 2)] if signs_first else [("Awaiting signature", 1), ("Complete", 1)])


def test_a_restored_award_is_signed_with_its_own_utility(programme):
    run = two_products(programme, "firstenergy-pa-2013")
    reject(run, "P2")
    complete(run, "A")
    correct(run)
    assert str(run.auction.agreements.get(signed_at=None).utility) == "Westby"


def test_a_restored_result_keeps_the_offers_that_were_sent(programme):
    run = two_products(programme)
    reject(run, "P1")
    opening = Opening.of(programme.tenant).get(cause="rejected")
    openings.pass_over(programme.manager, opening, "next-auction", "None is planned")
    offers.send_offers(programme.manager, opening)
    correct(run)
    assert Offer.of(programme.tenant).count() == 1
    assert not Opening.of(programme.tenant).filter(cause="rejected").exists()
    with pytest.raises(Refused, match="no longer"):
        offers.answer(programme.supplier("A"), Offer.of(programme.tenant).get(), tranches=1)


def test_a_missed_deadline_is_not_extended_by_a_mistake_and_its_correction(programme):
    run = closed(programme, A=6)
    accept(run)
    programme.wait(datetime(2027, 9, 2, 15, tzinfo=UTC))
    reject(run, "P1")
    correct(run)
    assert run.auction.agreements.get().sign_by == date(2027, 6, 17)
