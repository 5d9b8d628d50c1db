from decimal import Decimal

import pytest

from auctions.models import Auction
from auctions.rulebooks.tables import rows_in
from bidding.engine.terms import SealedOffer
from bidding.rehearsal.mocks import create_mock, who_has_rehearsed
from bidding.rehearsal.practice import start_practice
from bidding.rehearsal.simulations import run_waiting
from bidding.rounds.state import stored_awards
from bidding.standing_bids import schedules
from bidding.start.starting import start_auction
from tenants.errors import Refused
from tenants.models import AuditEntry, Mail
from tests.programme import Run, product_values
from tests.reading import text_in


def finish_with_one_bid(run):
    start_auction(run.programme.manager, run.auction)
    run.bid("A", P1=1, P2=1)
    while not run.auction.is_closed:
        run.tick()


def test_a_mock_is_marked_and_leaves_the_real_auction_and_its_reports_untouched(programme):
    products = [
        product_values("P1", 10, "75.43", reservation_price=Decimal("61.27")),
        product_values("P2", 10, "80"),
    ]
    real, twin = (programme.auction(products, start=False) for _ in range(2))
    manager = programme.client(programme.manager)
    before = list(AuditEntry.unscoped.filter(chain=real.auction.chain).values_list("hash"))
    mail_before = list(Mail.objects.values_list("pk", flat=True))

    mock = Run(programme, create_mock(programme.manager, real.auction, with_robots=True))
    finish_with_one_bid(mock)

    assert stored_awards(mock.auction)
    assert who_has_rehearsed(real.auction) == [("Supplier A", 1), ("Supplier B", 0), ("Supplier C", 0)]
    bidder, code = programme.client(programme.suppliers["A"]), mock.bidder("A").bids.get().confirmation
    for url in (
        *map(mock.url, ("room", "history", "schedule", "guide", "backup-form")),
        mock.url("receipt-pdf", code),
    ):
        text = text_in(bidder.get(url).getvalue())
        assert "mock" in text.lower() and "75.43" not in text and "61.27" not in text, url
    mails = Mail.objects.exclude(pk__in=mail_before)
    assert mails and all("mock" in mail.subject.lower() for mail in mails)
    assert list(AuditEntry.unscoped.filter(chain=real.auction.chain).values_list("hash")) == before
    # Caps count these, and agreements and invoices follow from a decision.
    assert not mock.auction.bidders.filter(tranches_won__gt=0).exists()
    assert manager.get(mock.url("outcome")).status_code == 404

    for run in (real, twin):
        start_auction(programme.manager, run.auction)
        run.play(A={"P1": 10}, B={"P2": 10}, C={})
    assert stored_awards(real.auction) == stored_awards(twin.auction) != []
    assert manager.get(real.url("outcome")).status_code == 200
    report = text_in(manager.get(real.url("report.xlsx")).getvalue())
    assert "Supplier B" in report and "Robot" not in report


def offers(*prices):
    return {"offers": [{"tranches": 1, "price": price} for price in prices]}


@pytest.mark.parametrize(
    ("lesson", "bids", "won"),
    [
        ("rollback", [{"A": 4}, {}], [("A", "200.00", 2)]),
        ("free-eligibility", [{"A": 4}, {}, {"A": 2}, {}], []),
        (
            "sealed-round",
            [{"A": 4}, {"A": 2}, offers("193", "199")],
            [("A", "190.00", 2), ("A", "193.00", 1)],
        ),
        ("exit-price", [{"A": 4}, {"tranches": {"A": 2}, "exit_price": "194"}], [("A", "194.00", 4)]),
    ],
)
def test_a_lesson_goes_as_its_hints_say(programme, lesson, bids, won):
    real = programme.auction(start=False)
    run = Run(programme, start_practice(programme.suppliers["A"], real.bidder("A"), lesson))
    for bid in bids:
        if lesson == "free-eligibility" and run.round.number == 4:
            assert run.bidder("A").standings.get(round=run.round).position.free == 2
        run.play(A=bid)
    assert run.auction.is_closed
    own = [a for a in stored_awards(run.auction) if a.bidder == run.bidder("A").code]
    assert [(a.product, str(a.price), a.tranches) for a in own] == won


def test_practice_is_private(programme):
    real = programme.auction(start=False)
    run = Run(programme, start_practice(programme.suppliers["A"], real.bidder("A")))
    assert programme.client(programme.suppliers["A"]).get(run.url("room")).status_code == 200
    for actor, page in (
        (programme.manager, "console"),
        (programme.desk, "desk"),
        (programme.suppliers["B"], "auction"),
    ):
        assert programme.client(actor).get(run.url(page)).status_code == 404
    assert not real.auction.rehearsals.filter(kind=Auction.Kind.MOCK).exists()


def test_a_standing_bid_is_made_legal_and_can_be_replaced(programme):
    run = programme.auction(rules={"standing_bids": True}, start=False)
    schedule = {
        "P1": [SealedOffer(10, Decimal(75)), SealedOffer(3, Decimal(60))],
        "P2": [SealedOffer(10, Decimal(79))],
    }
    schedules.leave(programme.suppliers["A"], run.bidder("A"), schedule)
    start_auction(programme.manager, run.auction)
    first = run.bidder("A").bids.get()
    # Cut to its eligibility of 12, keeping the best margins.
    assert (first.channel, first.bid.tranches) == ("standing", {"P1": 3, "P2": 9})
    run.play(B={"P1": 10}, C={"P1": 8})
    # P2's price did not fall, so those tranches must stay.
    assert run.bidder("A").bids.last().bid.tranches == {"P1": 3, "P2": 9}
    run.play(A={"P1": 0, "P2": 9}, B={"P1": 10}, C={"P1": 8})
    assert run.bidder("A").results.get(round__number=2).bid.tranches == {"P1": 0, "P2": 9}


def test_the_presets_take_no_standing_bids(programme):
    run = programme.auction(start=False)
    with pytest.raises(Refused, match="not accepting standing bids"):
        schedules.leave(programme.suppliers["A"], run.bidder("A"), {"P1": [SealedOffer(1, Decimal(1))]})


def test_the_console_compares_variants(programme):
    run = programme.auction(start=False)
    client = programme.client(programme.manager)
    for name, change in (("As set up", 0), ("Dearer", 30)):
        # The second form starts from what the first was given.
        form = client.get(run.url("simulate")).context["form"]
        values = {field.name: field.value() for field in form} | {
            "name": name,
            "price_change": change,
            "runs": 20,
        }
        # A browser posts the table cell by cell.
        columns = form.fields["decrements"].widget.columns
        cells = zip(*rows_in(values.pop("decrements"), columns), strict=True)
        values |= {f"decrements-{column.name}": each for column, each in zip(columns, cells, strict=True)}
        assert client.post(run.url("simulate"), values).status_code == 302
    run_waiting()
    plain, dearer = (variant.summary["rounds"]["median"] for variant in run.auction.simulations.all())
    assert dearer > plain
    assert "Variants compared" in client.get(run.url("rehearse")).text
    assert "Dearer" in client.get(run.url("simulation-chart", "rounds")).text
