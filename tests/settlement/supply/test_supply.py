from datetime import UTC, date, datetime
from decimal import Decimal
from fractions import Fraction

import pytest
from django.test import Client
from django.utils import timezone

from bidding.start.starting import start_auction
from qualification.security.deposits import record_instrument
from settlement.agreements import lifecycle
from settlement.collateral import holdings
from settlement.commission import decision
from settlement.contingency import offers, openings, rebids
from settlement.models import Opening
from settlement.supply.plan import bands_of, months_of
from tenants.errors import Refused
from tests.programme import product_values
from tests.reading import text_in, words
from tests.supply import accept, closed, complete


def only_opening(programme, **filters):
    return Opening.of(programme.tenant).get(**filters)


@pytest.mark.parametrize(
    ("preset", "ends"),
    [
        ("firstenergy-ohio", "2027-07-04T14:10"),
        ("firstenergy-pa-2013", "2027-07-06T14:10"),
        ("aep-ohio", "2027-07-07T14:10"),
    ],
)
def test_the_window_and_silence_follow_the_rulebook(programme, preset, ends):
    programme.wait(datetime(2027, 7, 2, 14, tzinfo=UTC))
    run = closed(programme, preset, A=5, B=5)
    window_ends = datetime.fromisoformat(f"{ends}Z")
    assert run.auction.review.window_ends_at == window_ends
    decision.accept_by_silence()
    run.auction.refresh_from_db()
    assert run.auction.accepted_at is None
    programme.wait(days=9)
    decision.accept_by_silence()
    run.auction.refresh_from_db()
    assert run.auction.accepted_at == (None if preset == "firstenergy-pa-2013" else window_ends)


def test_a_fault_in_one_auction_delays_no_others_acceptance(programme):
    broken, sound = (closed(programme, A=5, B=5).auction for _ in range(2))
    broken.rule_values = {}
    broken.save()
    programme.wait(days=9)
    decision.accept_by_silence()
    assert list(programme.tenant.auctions.filter(accepted_at__isnull=False)) == [sound]


def test_an_order_cannot_undo_an_acceptance_by_silence(programme):
    run = closed(programme, A=5, B=5)
    programme.wait(hours=48)
    with pytest.raises(Refused, match="deemed approved"):
        decision.record_order(programme.manager, run.auction, order="1", rejected=["P1"])


def test_under_aep_notices_and_names_wait_for_acceptance(programme):
    run = closed(programme, "aep-ohio", A=5, B=5)
    bidder, utility = programme.client(programme.supplier("A")), programme.client(programme.utility)
    assert (
        bidder.get(run.url("result-notice")).status_code == utility.get(run.url("result")).status_code == 404
    )
    programme.wait(days=1)
    accept(run)
    assert "Jun 21, 2027" in text_in(bidder.get(run.url("result-notice")).content)
    assert "Supplier A" in words(utility.get(run.url("result")))


def test_prices_are_released_before_names_and_only_after_acceptance(programme):
    run = closed(programme, A=5, B=5)
    with pytest.raises(Refused, match="has approved"):
        decision.release(programme.manager, run.auction, names=False)
    accept(run)
    shown = []
    for names in (None, False, True):
        if names is not None:
            decision.release(programme.manager, run.auction, names=names)
        page = words(Client().get(programme.tenant.url("site-results")))
        shown.append(("$60.00" in page, "Supplier A" in page))
    assert shown == [(False, False), (True, False), (True, True)]


def test_the_confirmation_has_the_seasonal_rates(programme):
    run = closed(
        programme, product={"summer_factor": Decimal("1.1180"), "other_factor": Decimal("0.9581")}, A=3
    )
    url = programme.tenant.url("award-confirmation", run.auction.agreements.get().pk)
    text = text_in(programme.client(programme.supplier("A")).get(url).content)
    assert "$67.08" in text and "$57.49" in text and "Jun 17, 2027" in text


def post_cash(run, key, amount, **more):
    values = {"kind": "cash", "amount": Decimal(amount), **more}
    record_instrument(run.programme.manager, run.auction, run.programme.supplier(key).company, values)


def states(programme):
    return [
        holdings.entry_for(item, timezone.localdate()).state
        for item in holdings.instruments_for(programme.manager)
    ]


def test_security_is_held_then_due_then_returned_or_drawn(programme):
    run = closed(programme, A=5, B=5, C=0)
    for key in "ABC":
        post_cash(run, key, 2_500_000)
    accept(run)
    complete(run, "A")
    unsigned = run.auction.agreements.get(company__name="Supplier B")
    with pytest.raises(Refused, match="after its deadline"):
        lifecycle.fail(programme.utility, unsigned, reason="Late", costs=Decimal(0))
    programme.wait(days=5)
    assert states(programme) == ["Held"] * 3
    with pytest.raises(Refused, match="Until at least Jun 19"):
        holdings.give_back(programme.manager, run.auction.instruments.last())
    programme.wait(days=1)
    assert states(programme) == ["Due for release", "Held", "Due for release"]
    holdings.give_back(programme.manager, run.auction.instruments.first())
    lifecycle.fail(programme.utility, unsigned, reason="Late", costs=Decimal(3_000_000))
    assert states(programme) == ["Returned", "Drawn", "Due for release"]
    assert (unsigned.owed, only_opening(programme).cause, only_opening(programme).tranches) == (
        500_000,
        "unsigned",
        5,
    )


def test_unfilled_tranches_go_to_a_later_auction_then_to_current_suppliers_then_to_spot(programme):
    run = closed(programme, product={"reservation_price": Decimal("60.00")}, A=2, B=1)
    accept(run)
    opening = only_opening(programme)
    too_late = programme.auction([], {}, start=False, on=date(2027, 8, 3))
    with pytest.raises(Refused, match="held by Aug 2, 2027"):
        rebids.into_auction(programme.manager, opening, too_late.auction)
    later = programme.auction([product_values("Q", 3, "58.00")], {"C": 2}, start=False, on=date(2027, 8, 2))
    rebids.into_auction(programme.manager, opening, later.auction)
    start_auction(programme.manager, later.auction)
    later.play(C={"Q": 2})
    accept(later)
    again, fresh = Opening.of(programme.tenant).filter(product__code="Q").order_by("-tranches")
    assert [(o.tranches, o.step) for o in (again, fresh)] == [(7, "current-suppliers"), (1, "next-auction")]

    offers.send_offers(programme.manager, again)
    first, second, third = again.offers.all()
    assert (first.price, second.due_at) == (58, None)
    by_company = {actor.company: actor for actor in programme.suppliers.values()}
    with pytest.raises(Refused, match="no longer open"):
        offers.answer(by_company[second.company], second, tranches=1)
    offers.answer(by_company[first.company], first, tranches=4)
    programme.wait(days=3)
    offers.lapse_unanswered()
    offers.answer(by_company[third.company], third, tranches=1)
    again.refresh_from_db()
    assert (again.remaining, again.step, again.is_open) == (2, "spot-market", False)


def test_an_expired_letter_of_credit_is_not_drawn(programme):
    run = closed(programme, A=5, B=5)
    accept(run)
    agreement = complete(run, "A")
    post_cash(run, "A", 100)
    letter = {"kind": "letter-of-credit", "issuer": "A bank", "expires_on": date(2027, 6, 30)}
    post_cash(run, "A", 900, for_delivery=True, **letter)
    programme.wait(days=17)
    assert "Expired" in states(programme)
    lifecycle.fail(programme.utility, agreement, reason="Gone", costs=Decimal(500), from_day=date(2027, 9, 1))
    assert (agreement.recovered, agreement.owed) == (100, 400)


def test_an_offer_names_the_period_awarded_and_passes_over_a_defaulter(programme):
    run = closed(programme, A=2, B=2, C=2)
    accept(run)
    signed = {agreement.company: agreement for agreement in (complete(run, key) for key in "ABC")}
    opening = only_opening(programme)
    openings.pass_over(programme.manager, opening, "next-auction", "None is planned")
    programme.wait(datetime(2027, 10, 4, 14, tzinfo=UTC))
    offers.send_offers(programme.manager, opening)
    first, second, third = opening.offers.all()
    assert first.description.endswith("from Oct 7, 2027 to Nov 30, 2027")
    lifecycle.fail(
        programme.utility, signed[second.company], reason="Gone", costs=Decimal(0), from_day=date(2027, 10, 5)
    )
    taker = next(actor for actor in programme.suppliers.values() if actor.company == first.company)
    offers.answer(taker, first, tranches=1)
    assert opening.product.positions.get(tranches=1).first_day == date(2027, 10, 7)
    assert [offer.company for offer in opening.offers.filter(due_at__isnull=False)] == [
        first.company,
        third.company,
    ]


def test_an_offer_stays_within_the_load_cap(programme):
    run = closed(programme, A=7)
    accept(run)
    opening = only_opening(programme)
    openings.pass_over(programme.manager, opening, "next-auction", "None is planned")
    offers.send_offers(programme.manager, opening)
    with pytest.raises(Refused, match="at most 1"):
        offers.answer(programme.supplier("A"), opening.offers.get(), tranches=2)


def test_a_default_ends_the_position_draws_security_and_asks_for_best_offers(programme):
    run = closed(programme, "firstenergy-pa-2019", A=5, B=5, C=0)
    accept(run)
    agreement = complete(run, "A")
    complete(run, "B")
    post_cash(run, "A", 100_000, for_delivery=True)
    lifecycle.fail(
        programme.utility, agreement, reason="Bankrupt", costs=Decimal(40_000), from_day=date(2027, 10, 11)
    )
    assert (agreement.positions.get().last_day, agreement.recovered, agreement.owed) == (
        date(2027, 10, 10),
        40_000,
        0,
    )
    opening = only_opening(programme)
    offers.send_offers(programme.manager, opening)
    offers.answer(
        programme.supplier("B"),
        opening.offers.get(company__name="Supplier B"),
        tranches=2,
        price=Decimal("66.66"),
    )
    assert "66.66" not in words(
        programme.client(programme.manager).get(programme.tenant.url("opening", opening.pk))
    )
    offers.answer(
        programme.supplier("C"),
        opening.offers.get(company__name="Supplier C"),
        tranches=4,
        price=Decimal("63.00"),
    )
    offers.take_best_offers(programme.manager, opening, highest_price=Decimal(70))
    (band,) = bands_of(programme.tenant)
    september, october, november = map(band.in_month, months_of(band.products))
    assert [month.covered for month in (september, october, november)] == [Fraction(1, 10)] * 3
    assert october.suppliers[0] == ("Supplier A", Fraction(5, 100) * Fraction(10, 31), False)
    assert (september.blended_price, november.blended_price) == (60, Decimal("61.87"))


@pytest.mark.parametrize(("on", "start"), [(date(2027, 10, 15), date(2027, 12, 1)), (date(2028, 3, 1), None)])
def test_aep_rebids_a_default_only_with_over_six_months_left(programme, on, start):
    run = closed(programme, "aep-ohio", product={"last_day": date(2028, 8, 31)}, A=5, B=5)
    accept(run)
    lifecycle.fail(
        programme.utility, complete(run, "A"), reason="x", costs=Decimal(0), from_day=date(2027, 10, 1)
    )
    if start:
        assert rebids.delivery_start(only_opening(programme), on) == start
    else:
        with pytest.raises(Refused, match="6 months"):
            rebids.delivery_start(only_opening(programme), on)


def test_a_wholly_rejected_result_goes_to_a_supplemental_auction(programme):
    run = closed(programme, "firstenergy-pa-2013", A=5, B=5)
    decision.record_order(programme.manager, run.auction, order="P-1", rejected=["P1"])
    opening = only_opening(programme)
    assert (run.auction.agreements.count(), run.bidder("A").tranches_won, opening.cause) == (0, 0, "rejected")
    assert "Rejected by the commission" in words(
        programme.client(programme.supplier("A")).get(run.url("room"))
    )
    openings.pass_over(programme.manager, opening, "next-auction", "None is planned")
    assert (
        rebids.into_supplemental_auction(
            programme.manager, opening, name="Again", date=date(2027, 7, 19)
        ).total_target
        == 10
    )
