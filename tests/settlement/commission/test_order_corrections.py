"""The commission's decision: its filing time, a wrong entry, an appeal."""

from datetime import UTC, date, datetime, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from settlement.commission import decision
from settlement.commission.order_corrections import correct_order
from settlement.contingency import rebids
from settlement.models import Opening, Position, Review
from settlement.reports.sections.corrections import corrections_sections
from tenants.errors import Refused
from tenants.files import uploads
from tests.checking import answers, go_on
from tests.programme import product_values
from tests.reading import words
from tests.supply import accept, accept_hours, closed, complete, issue


def review_of(run):
    return Review.unscoped.get(auction=run.auction)


def state(run):
    return (
        sorted(Position.unscoped.values_list("agreement__company__name", "tranches")),
        sorted(Opening.unscoped.values_list("cause", "remaining")),
        sorted(run.auction.bidders.values_list("code", "tranches_won")),
        run.auction.agreements.count(),
    )


def mend(run, **values):
    values = {"order": "Order 2", "rejected": [], "filed_at": timezone.now(), "reason": "A mistake"} | values
    correct_order(run.programme.manager, run.auction, **values)
    run.auction.refresh_from_db()


def reject(run):
    decision.record_order(run.programme.manager, run.auction, order="Order 1", rejected=["P1"])


@pytest.mark.parametrize("has_swept", [False, True])
def test_a_timely_rejection_counts_though_it_is_entered_late(programme, has_swept):
    run = closed(programme, A=6, B=4)
    ends = review_of(run).window_ends_at
    programme.wait(ends + timedelta(minutes=5))
    if has_swept:
        decision.accept_by_silence()
    order = {"order": "Order 1", "rejected": ["P1"]}
    with pytest.raises(Refused, match="review period has ended"):
        decision.record_order(programme.manager, run.auction, **order, filed_at=ends)
    decision.record_order(programme.manager, run.auction, **order, filed_at=ends - timedelta(minutes=1))
    assert state(run) == ([], [("rejected", 10)], [("A", 0), ("B", 0)], 0)
    assert review_of(run).auction.accepted_at is None


def test_the_signing_period_runs_from_the_filing_and_moves_with_it(programme):
    run = closed(programme, "firstenergy-pa-2013", A=5, B=4)
    programme.wait(days=2)
    for filed_at, fault in (
        (timedelta(days=3), "in the future"),
        (timedelta(days=-1), "after the auction closed"),
    ):
        with pytest.raises(Refused, match=fault):
            decision.record_order(
                programme.manager,
                run.auction,
                order="1",
                rejected=[],
                filed_at=run.auction.ended_at + filed_at,
            )
    monday = run.auction.ended_at + timedelta(hours=1)
    decision.record_order(programme.manager, run.auction, order="1", rejected=[], filed_at=monday)
    assert {each.sign_by for each in run.auction.agreements.all()} == {date(2027, 6, 17)}
    mend(run, filed_at=monday + timedelta(days=1))
    # The Friday is a holiday.
    assert {each.sign_by for each in run.auction.agreements.all()} == {date(2027, 6, 21)}


@pytest.mark.parametrize("preset", ["firstenergy-ohio", "aep-ohio"])
def test_each_correction_leaves_what_the_right_order_would_have(programme, preset):
    run = closed(programme, preset, A=5, B=4)
    undecided = state(run)
    accept(run)
    accepted = state(run)
    mend(run, rejected=["P1"])
    assert state(run) == ([], [("rejected", 9), ("unfilled", 1)], [("A", 0), ("B", 0)], 0)
    mend(run)
    assert state(run) == accepted
    mend(run, order="")
    assert state(run) == undecided and not review_of(run).decided_at
    accept(run)
    assert state(run) == accepted


def test_an_appeal_restores_the_awards_and_takes_them_out_of_a_later_auction(programme):
    run = closed(programme, A=6, B=4)
    reject(run)
    later = programme.auction([product_values("Q1", 3, "60.00")], {}, start=False, name="July auction")
    rebids.into_auction(programme.manager, Opening.unscoped.get(), later.auction)
    programme.wait(datetime(2027, 7, 6, 15, tzinfo=UTC))
    with pytest.raises(Refused, match="review period has ended"):
        mend(run)
    mend(run, on_appeal=True)
    assert state(run) == ([("Supplier A", 6), ("Supplier B", 4)], [], [("A", 6), ("B", 4)], 2)
    assert {each.sign_by for each in run.auction.agreements.all()} == {date(2027, 7, 9)}
    assert later.auction.total_target == 3


def test_deliveries_and_invoices_stop_a_correction(programme):
    run = closed(programme, A=6, B=4)
    accept(run)
    filed_at = timezone.now()
    complete(run, "A")
    programme.wait(datetime(2027, 9, 2, 15, tzinfo=UTC))
    with pytest.raises(Refused, match="Supplier A has been delivering P1 since Sep 1, 2027"):
        mend(run, rejected=["P1"], filed_at=filed_at)
    accept_hours(programme, "Commercial", 1)
    with pytest.raises(Refused, match=f"Invoice {issue(programme, 'A').number}"):
        mend(run, rejected=["P1"], filed_at=filed_at)
    mend(run, order="The right docket", filed_at=filed_at)
    assert review_of(run).order == "The right docket"


def test_the_page_shows_what_follows_first_and_the_old_order_stays_in_view(programme):
    run = closed(programme, A=6, B=4)
    reject(run)
    manager, url = programme.client(programme.manager), run.url("correct-order")
    assert url in manager.get(run.url("outcome")).content.decode()
    data = {
        "cause": "wrong",
        "order": "Order 1",
        "filed_at": f"{timezone.localtime(None, programme.tenant.zone):%F %T}",
    }
    shown = manager.post(url, data | {"file": SimpleUploadedFile("order.pdf", b"%PDF-1 the order")})
    assert "Supplier A has its 6 tranches again" in words(shown) and not Position.unscoped.exists()
    assert manager.post(url, data | answers(shown, " ")).status_code == 400
    assert manager.post(url, data | answers(shown, "The wrong box was ticked")).status_code == 302
    assert uploads.content_of(review_of(run).order_document) == b"%PDF-1 the order"

    bidder = programme.supplier("B")
    page = words(programme.client(bidder).get(run.url("outcome")))
    assert "P1 rejected" in page and "The wrong box was ticked" in page and "Supplier A" not in page
    notice = bidder.person.notices.get(subject__endswith="is corrected")
    assert "was P1 rejected; is now approved" in notice.body and "Supplier A" not in notice.body
    assert "The wrong box was ticked" in words(manager.get(run.url("auction-log")))
    (table,) = corrections_sections(run.auction)[0].parts
    assert ["Result", "P1 rejected", "approved"] in [row[2:5] for row in table.rows]
    assert "match what is already recorded" in words(go_on(manager, url, data))
