"""What bidders, the help desk and the manager are told, where two features meet."""

from datetime import UTC, datetime
from decimal import Decimal

import pytest

from bidding.bids.confirming import confirm_bid
from bidding.console import controls
from bidding.engine.terms import Bid, SealedOffer
from bidding.messages import send_to_all, write_in_thread
from bidding.rehearsal.practice import start_practice
from bidding.rounds.bid_recording import Source
from bidding.website.bid_forms import bid_form
from bidding.website.bidder_view import BidderView
from qualification.registration import sanctions
from tenants.models import Role
from tenants.people import memberships
from tests.programme import product_values
from tests.reading import field_value, words

AMPLE = {"A": {"P1": 10}, "B": {"P1": 10}}


def room(run, actor=None):
    return words(run.programme.client(actor or run.programme.supplier("A")).get(run.url("room")))


def teammate(programme):
    return programme.person("teammate", Role.BIDDER, programme.supplier("A").company)


def check_caller(run, desk):
    caller = run.programme.supplier("A")
    memberships.set_passphrase(caller, "Blue Heron")
    typed = {"channel": "phone", "caller": caller.person.memberships.get().pk, "passphrase": "Blue Heron"}
    return desk.post(run.url("check-caller", run.bidder("A").pk), typed | {"opened": "{}"})


def test_the_same_caller_is_checked_again_in_the_next_round(programme):
    run, desk = programme.auction(), programme.client(programme.desk)
    check_caller(run, desk)
    run.play(**AMPLE)
    assert "Your bid for round 2" in words(desk.get(check_caller(run, desk).url))


def test_the_same_cells_fill_the_form_again(programme):
    run, client = programme.auction(), programme.client(programme.supplier("A"))
    for _ in range(2):
        page = client.post(run.url("bid-from-sheet"), {"pasted": "P1\t7\nP2\t5", "opened": "{}"})
        assert "Filled in from your spreadsheet" in words(page)


@pytest.mark.parametrize("confirmed", [False, True])
def test_the_desk_is_told_what_was_lost_when_the_round_ends_during_a_call(programme, confirmed):
    run, desk = programme.auction(), programme.client(programme.desk)
    call = check_caller(run, desk).url
    review = desk.post(call, {"round": 1, "tranches_P1": 7, "tranches_P2": 5})
    if confirmed:
        desk.post(call, {"reviewed": field_value(review, "reviewed")})
    run.play(B={"P1": 10}, C={"P1": 8})
    told = words(desk.get(call, follow=True))
    assert "Round 1 has ended" in told and "Verify the caller first" not in told
    assert (run.bidder("A").bids.get().confirmation if confirmed else "none was recorded") in told


def test_the_desk_is_told_that_a_check_has_expired(programme):
    run, desk = programme.auction(plan={"early_round_seconds": 1800}), programme.client(programme.desk)
    call = check_caller(run, desk).url
    programme.wait(minutes=16)
    told = words(desk.post(call, {"round": 1, "tranches_P1": 7, "tranches_P2": 5}, follow=True))
    assert "expired after 15 minutes" in told and "was not recorded" in told


def test_a_replaced_bid_is_pointed_out_to_all_but_its_replacer(programme):
    run, other = programme.auction(), teammate(programme)
    run.bid("A", P1=7), run.bid("A", P1=8)
    assert "replaced the bid" not in room(run)
    source = Source("website", other.person.name)
    confirm_bid(other, run.bidder("A"), round_number=1, bid=Bid({"P1": 2}), key="other", source=source)
    assert "Teammate Person (Bidding website) replaced the bid that A Person confirmed" in room(run)
    assert "✓ Replaced" in words(programme.client(programme.supplier("A")).get(run.url("clock")))
    assert "replaced the bid" not in room(run, other)


def test_a_new_practice_cancels_only_its_starters_own(programme):
    bidder, a = programme.auction(start=False).bidder("A"), programme.supplier("A")
    started = [start_practice(actor, bidder) for actor in (a, teammate(programme), a)]
    for practice in started:
        practice.refresh_from_db()
    assert [practice.status for practice in started] == ["cancelled", "live", "live"]


def test_the_managers_messages_outlast_their_round(programme):
    run = programme.auction()
    run.control(controls.pause, minutes=5, reason="Fire alarm"), run.control(controls.resume)
    for text in ("Lunch is at noon.", "Call us on the new number."):
        send_to_all(programme.manager, run.auction, text)
    run.play(**AMPLE)
    assert "Lunch" in room(run) and "new number" in room(run) and "Fire alarm" not in room(run)
    run.play(**AMPLE)
    assert "Lunch" not in room(run) and "new number" in room(run)


def test_messages_outside_bidding_alert_their_readers(programme):
    run, a, c = programme.auction(), programme.supplier("A"), programme.supplier("C")

    def write():
        send_to_all(programme.manager, run.auction, "Please sign by Friday.")
        for author in (a, a, programme.desk):
            write_in_thread(author, run.bidder("A"), "Private")
        return [
            who.person.notices.filter(subject__contains="a message").count() for who in (a, c, programme.desk)
        ]

    assert write() == [0, 0, 0]
    # C is out after round 1.
    run.play(**AMPLE)
    run.play(A={"P1": 5}, B={"P1": 5})
    assert run.auction.is_closed and write() == [2, 1, 1]
    assert "sign by Friday" in words(programme.client(c).get(run.url("thread")))


def test_with_no_help_desk_the_manager_hears_of_a_message(programme):
    run = programme.auction(start=False)
    programme.desk.person.memberships.all().delete()
    write_in_thread(programme.supplier("A"), run.bidder("A"), "Private")
    assert (
        "Supplier A has written" in programme.manager.person.notices.get(subject__contains="a message").body
    )


def test_a_price_may_be_typed_with_its_dollar_sign(programme):
    product, rules = product_values("P1", 10, "52.00"), {"standing_bids": True}
    run = programme.auction([product], {"A": 8, "B": 8}, rules=rules)
    run.play(A={"P1": 8}, B={"P1": 8})
    step = {"count_P1_0": 8, "price_P1_0": "$50.00"}
    page = programme.client(programme.supplier("A")).post(run.url("edit-standing-bid"), step)
    assert page.context["schedule"] == {"P1": [SealedOffer(8, Decimal(50))]}
    run.play(A={"P1": 4}, B={"P1": 4})

    def offer(price):
        return bid_form(BidderView(run.bidder("A")), {"round": 3, "count_0": 4, "price_0": price})

    assert (form := offer("$51.00")).is_valid() and form.bid().offers == (SealedOffer(4, Decimal(51)),)
    assert not any(offer(price).is_valid() for price in ("51,00", "$", "5 1"))


def test_the_top_of_the_range_is_not_called_the_price(programme):
    product = product_values("P1", 10, None, min_price=Decimal(60), max_price=Decimal(90))
    run = programme.auction([product], {"A": 8}, rules={"standing_bids": True}, start=False)
    client, url = programme.client(programme.supplier("A")), run.url("edit-standing-bid")
    assert "Maximum starting price" in words(client.get(url))
    review = client.post(url, {"count_P1_0": 8, "price_P1_0": "7.00"})
    assert "the product's maximum starting price of $90.00" in words(review)


def test_a_barred_bidder_is_not_told_that_it_confirmed_no_bid(programme):
    run = programme.auction()
    sanctions.impose(
        programme.manager, run.auction, programme.supplier("A").company, kind="removal", reason="Talk"
    )
    run.play(B={"P1": 10}, C={"P1": 8})
    assert "You did not confirm a bid" not in room(run) and "barred your company from bidding, so" in room(
        run
    )


@pytest.mark.parametrize(
    ("hour", "answer", "ends"), [(5, "first", 5), (5, "second", 6), (5, None, None), (6, None, 6)]
)
def test_a_round_is_retimed_into_the_repeated_hour(programme, hour, answer, ends):
    # On this day, 5:00 and 6:00 UTC are both 1:00 AM in New York.
    programme.wait(datetime(2027, 11, 7, hour, 5, tzinfo=UTC))
    run = programme.auction(plan={"early_round_seconds": 2400})
    before, typed = run.round.closes_at, {"round": 1, "reason": "Late", "closes_at": "2027-11-07T01:30:00"}
    page = programme.client(programme.manager).post(
        run.url("retime"), typed | ({"closes_at_reading": answer} if answer else {})
    )
    assert run.round.closes_at == (datetime(2027, 11, 7, ends, 30, tzinfo=UTC) if ends else before)
    assert ends or "The second, 1:30:00 AM EST" in words(page)


def test_the_hour_that_spring_skips_is_still_refused(programme):
    run, typed = programme.auction(), {"round": 1, "reason": "Late", "closes_at": "2028-03-12T02:30:00"}
    page = programme.client(programme.manager).post(run.url("retime"), typed)
    assert page.context["form"].has_error("closes_at", "ambiguous_timezone")
