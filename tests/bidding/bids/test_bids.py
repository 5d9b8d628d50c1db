from datetime import timedelta

import pytest
from django.db import IntegrityError, transaction

from bidding.clock import advancing
from bidding.console import controls
from bidding.models import ConfirmedBid
from tenants.errors import Refused
from tenants.models import AuditEntry, Role
from tests.reading import field_value, text_in, words


def refusal(act, *args, **options):
    with pytest.raises(Refused) as refused:
        act(*args, **options)
    return refused.value


def review(client, run, **tranches):
    fields = {f"tranches_{product}": number for product, number in tranches.items()}
    return client.post(run.url("bid"), {"round": run.round.number, **fields})


def confirm(client, run, reviewed):
    return client.post(run.url("bid"), {"reviewed": field_value(reviewed, "reviewed")}, follow=True)


def test_only_the_third_step_records_and_a_double_click_makes_one_bid(programme):
    run = programme.auction()
    client = programme.client(programme.supplier("A"))
    reviewed = review(client, run, P1=6, P2=6)
    assert not run.round.bids.exists()
    first, second = confirm(client, run, reviewed), confirm(client, run, reviewed)
    bid = run.round.bids.get()
    assert bid.confirmation in words(first) and bid.confirmation in words(second)
    assert "10:00:00 AM EDT" in words(first)


def test_the_last_confirmed_bid_counts(programme):
    run = programme.auction()
    run.bid("A", P1=10, P2=2)
    run.play(A={"P1": 3, "P2": 9}, B={"P1": 10}, C={"P2": 8})
    assert run.bidder("A").results.get().bid.tranches == {"P1": 3, "P2": 9}


def test_the_deadline_is_exclusive_whether_or_not_a_timer_has_fired(programme):
    run = programme.auction()
    programme.wait(run.round.closes_at - timedelta(microseconds=1))
    in_time = run.bid("A", P1=5, key="once")
    programme.wait(run.round.closes_at)
    late = refusal(run.bid, "B", P1=5)
    assert late.code == "too-late" and "The server's time is 10:10:00 AM EDT" in late.message
    assert run.bid("A", P1=5, key="once") == in_time
    assert refusal(run.bid, "A", P1=6, key="once").code == "key-reused"
    assert AuditEntry.unscoped.filter(action="bid.late").count() == 1


def test_a_bid_counts_once_the_round_is_due_to_open_though_no_timer_has_fired(programme):
    run = programme.auction()
    for key in "AB":
        run.bid(key, P1=10)
    run.tick()
    assert refusal(run.bid, "A", P1=9).code == "round-not-open"
    programme.wait(run.round.opens_at)
    assert run.bid("A", P1=9).round.number == 2


def test_a_form_from_an_earlier_round_is_refused(programme):
    run = programme.auction()
    client = programme.client(programme.supplier("A"))
    reviewed = review(client, run, P1=10, P2=0)
    run.play(A={"P1": 10}, B={"P1": 10}, C={"P1": 8})
    assert "was for round 1" in words(confirm(client, run, reviewed))
    assert "was for round 1" in words(
        client.post(run.url("bid"), {"round": 1, "tranches_P1": 1, "tranches_P2": 0})
    )
    assert not run.round.bids.exists()


def test_a_fault_stands_beside_its_field_and_the_typing_is_kept(programme):
    run = programme.auction()
    run.play(A={"P1": 8, "P2": 4}, B={"P1": 10}, C={"P1": 8})
    page = review(programme.client(programme.supplier("A")), run, P1=7, P2=3)
    assert page.context["form"].errors == {
        "tranches_P2": ["The announced price of P2 did not fall, so you must bid at least the 4 you hold."]
    }
    assert field_value(page, "tranches_P1") == "7"


def test_review_says_what_the_bid_does(programme):
    run = programme.auction()
    run.play(A={"P1": 8, "P2": 4}, B={"P1": 10}, C={"P1": 8})
    text = words(review(programme.client(programme.supplier("A")), run, P1=1, P2=5))
    assert "You give up 6 tranches of eligibility, unless rolled back." in text
    assert "You switch 1 tranche from P1 to P2." in text
    assert "may be rolled back and could win: up to 7 on P1 at $75.00" in text
    assert "This is a large reduction" in text


def test_a_teammates_bid_is_not_replaced_unawares(programme):
    run = programme.auction()
    mate = programme.client(programme.person("mate", Role.BIDDER, programme.supplier("A").company))
    reviewed = review(mate, run, P1=1, P2=1)
    run.bid("A", P1=6, P2=6)
    warned = confirm(mate, run, reviewed)
    assert "This replaces the bid that A Person confirmed" in words(warned)
    assert run.round.bids.count() == 1
    confirm(mate, run, warned)
    assert run.round.bids.last().by == "Mate Person"


def test_a_viewer_sees_the_bid_and_cannot_make_one(programme):
    run = programme.auction()
    confirmed = run.bid("A", P1=6, P2=6)
    viewer = programme.client(programme.person("viewer", Role.VIEWER, programme.supplier("A").company))
    assert confirmed.confirmation in words(viewer.get(run.url("room")))
    assert review(viewer, run, P1=1, P2=1).status_code == 404


def test_a_pause_refuses_the_bid_and_hands_it_back(programme):
    run = programme.auction()
    client = programme.client(programme.supplier("A"))
    reviewed = review(client, run, P1=7, P2=5)
    run.control(controls.pause, minutes=5)
    page = confirm(client, run, reviewed)
    assert "The auction is paused" in words(page) and field_value(page, "tranches_P1") == "7"


def test_the_database_refuses_to_change_bids_and_audit_entries(programme):
    programme.auction().bid("A", P1=1)
    for rows, change in (
        (ConfirmedBid.unscoped.all(), {"by": "x"}),
        (AuditEntry.unscoped.all(), {"body": "x"}),
    ):
        with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
            rows.update(**change)
        with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
            rows.delete()


def test_a_bidder_who_is_out_keeps_its_bids_and_loses_the_live_view(programme):
    run = programme.auction()
    confirmed = run.bid("C", P1=0)
    run.play(A={"P1": 10}, B={"P1": 10})
    run.control(controls.pause, minutes=5, reason="Only for those still in")
    client = programme.client(programme.supplier("C"))
    pages = " ".join(
        words(client.get(run.url(name))) for name in ("room", "history", "schedule", "thread", "history-csv")
    )
    assert "You are out of this auction" in pages and confirmed.confirmation in pages
    assert str(run.round.board.prices["P1"]) not in pages and "Only for those" not in pages
    assert "auction:" not in client.get(run.url("events"))["X-Live-Topics"]


def test_the_rulebook_can_let_a_bidder_who_is_out_watch_on(programme):
    run = programme.auction(rules={"out_view_rounds": 2})
    client = programme.client(programme.supplier("C"))
    out = []
    for _ in range(3):
        run.play(A={"P1": 10}, B={"P1": 10})
        out.append("You are out of this auction" in words(client.get(run.url("room"))))
    assert out == [False, False, True]


def test_receipts_and_history_download(programme):
    run = programme.auction()
    confirmed = run.bid("A", P1=8, P2=4)
    run.play(B={"P1": 10}, C={"P1": 8})
    advancing.sweep()
    client = programme.client(programme.supplier("A"))
    assert confirmed.confirmation in text_in(
        client.get(run.url("receipt-pdf", confirmed.confirmation)).content
    )
    assert client.get(run.url("receipt-json", confirmed.confirmation)).json()["bid"] == {
        "tranches": {"P1": 8, "P2": 4}
    }
    assert f"1,P1,75.00,8,,8,,,12,0,30 to 34,{confirmed.confirmation}" in text_in(
        client.get(run.url("history-csv")).content
    )
    assert confirmed.confirmation in text_in(client.get(run.url("history-xlsx")).content)
