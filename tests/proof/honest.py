"""Auctions played on the site, through every control that it has. No verifier may refuse one."""

import json
from contextlib import suppress
from datetime import timedelta
from decimal import Decimal
from unittest.mock import patch

from django.utils import timezone

from auctions.announcements.announcing import lower_targets
from auctions.products.editing import remove_product, save_product
from auctions.registration import register_directly, unregister
from auctions.setup.creating import rename, set_phrase
from bidding.arrival.stamps import Arrival
from bidding.bids.permission import ask_for_extension
from bidding.bids.signed_receipts import receipt_document
from bidding.clock import advancing
from bidding.console import controls
from bidding.console.previews import log_preview
from bidding.engine.terms import Decisions, SealedOffer
from bidding.messages import send_to_all
from bidding.models import ConfirmedBid
from bidding.rehearsal.mocks import create_mock
from bidding.rehearsal.practice import start_practice
from bidding.rehearsal.skipping import skip_ahead
from bidding.standing_bids import schedules
from bidding.start.starting import change_plan, start_auction
from qualification.registration import sanctions
from settlement.proof.export import bundle_of
from tenants.errors import Refused
from tenants.models import Mail
from tenants.signing.keys import public_key
from tests.bidding.clock.test_calculating_phase import reviewed_auction
from tests.programme import Run, product_values
from tests.proof import Case
from tickdown.operations.backups import record_restore


def case_of(name, auction):
    """With all that its observers and bidders could have kept."""
    auction.refresh_from_db()
    mails = Mail.objects.filter(body__contains=f"Auction: {auction.pk}").order_by("pk")
    bids = ConfirmedBid.unscoped.filter(bidder__auction=auction).order_by("pk")[:4]
    return Case(
        name,
        bundle_of(auction),
        keys=(public_key(auction.tenant),),
        commitments=(auction.commitment,),
        mails=tuple(mail.body.encode() for mail in mails),
        receipts=tuple(json.dumps(receipt_document(bid), indent=2).encode() for bid in bids),
        findings={
            "name": auction.name,
            "kind": auction.kind,
            "status": auction.status,
            "signed": "confirmed",
            "end_covered": auction.is_real,
        },
    )


def arriving(at):
    return patch.object(Arrival, "time", lambda *_: at)


def refused_bid(run, who, **bid):
    with suppress(Refused):
        run.bid(who, **bid)
        raise AssertionError("the bid was taken")


def preview(run):
    outcome = controls.preview(run.auction, run.round, Decisions())[1]
    log_preview(run.programme.manager, run.auction, run.round, Decisions(), outcome)


def eventful(programme):
    """Three rounds with a little of everything. The stored sample of bundle 2 was made by this."""
    rules = {"standing_bids": True, "extensions_per_bidder": 1, "extension_seconds": 120}
    run = programme.auction(rules=rules, plan={"review": "every-round"}, start=False, name="Juin, été 2027")
    manager, wait = programme.manager, programme.wait
    set_phrase(manager, run.auction, "“Grün” is my colour")
    schedules.leave(programme.supplier("C"), run.bidder("C"), {"P2": [SealedOffer(8, Decimal("10.00"))]})
    start_auction(manager, run.auction)
    wait(seconds=10)
    run.bid("A", P1=1)
    wait(seconds=10)
    run.control(controls.pause, minutes=1)
    wait(seconds=30)
    run.control(controls.resume)
    wait(seconds=10)
    run.bid("A", P1=10, P2=2)
    ask_for_extension(programme.supplier("B"), run.bidder("B"), 1)
    run.tick()
    deadline = run.round.closes_at
    wait(deadline + timedelta(seconds=2))
    with arriving(deadline - timedelta(seconds=1)):
        run.bid("B", P1=10)
    with arriving(deadline - timedelta(seconds=2)):
        run.bid("B", P1=9)
    refused_bid(run, "A", P1=9)
    advancing.advance(run.auction.pk)
    run.control(controls.release, decisions=Decisions({"P2": 9}, {"P1": Decimal("70.00")}))
    run.tick()
    wait(seconds=10)
    run.control(controls.retime, closes_at=run.round.closes_at + timedelta(minutes=1))
    run.bid("A", P1=10, P2=2)
    run.bid("B", P1=10)
    run.tick(serving=False)
    run.control(controls.reopen, seconds=900)
    run.tick()
    run.control(controls.release, decisions=Decisions())
    schedules.withdraw(programme.supplier("C"), run.bidder("C"))
    run.tick()
    wait(seconds=10)
    run.bid("A", P1=4, P2=1)
    sanctions.impose(manager, run.auction, programme.supplier("C").company, kind="removal", reason="Talking")
    run.bid("B", P1=3)
    run.tick()
    preview(run)
    run.control(controls.release, decisions=Decisions())
    # None of this reaches the bundle.
    refused_bid(run, "A", P1=1)
    send_to_all(manager, run.auction, "Thank you")
    return run.auction


def set_up_twice(programme):
    run, manager = programme.auction(start=False), programme.manager
    auction = run.auction
    rename(manager, auction, name="Renamed", date=auction.date)
    remove_product(manager, save_product(manager, auction, product_values("P3", 4, "60")))
    save_product(manager, auction, product_values("Q2", 10, "81"), product=auction.products.get(code="P2"))
    unregister(manager, register_directly(manager, auction, programme.supplier("D").company, 3), "Withdrew")
    lower_targets(manager, auction, {"P1": 4, "Q2": 10}, "Less load")
    start_auction(manager, auction, opens_at=timezone.now() + timedelta(hours=1), phrase="at the door")
    run.control(controls.pause, minutes=90)
    programme.wait(hours=2)
    run.control(controls.resume)
    run.control(controls.retime, opens_at=timezone.now() + timedelta(minutes=2))
    run.tick()
    change_plan(manager, auction, {"round_seconds": 1800}, "More time")
    run.play(A={"P1": 4}, B={"P1": 4})
    run.play(A={"P1": 2}, B={"P1": 2})
    return auction


def holds_and_bars(programme):
    run, manager = programme.auction(), programme.manager
    sanctions.impose(manager, run.auction, programme.supplier("A").company, kind="removal", reason="Talking")
    sanctions.lift(manager, run.auction.sanctions.get(), "Mistaken")
    run.bid("A", P1=10)
    run.control(controls.pause, minutes=1)
    with arriving(timezone.now()):
        programme.wait(seconds=5)
        run.control(controls.resume)
        run.bid("A", P1=9)
    run.tick()
    in_time = run.round.closes_at - timedelta(seconds=1)
    with arriving(in_time):
        run.bid("B", P1=10)
    with (
        patch("bidding.rounds.results.Tally.of", side_effect=RuntimeError),
        patch("bidding.clock.advancing.logger"),
    ):
        run.control(controls.let_close)
    run.control(controls.let_close)
    with arriving(in_time):
        refused_bid(run, "C", P1=1, round=1)
    run.tick()
    sanctions.impose(manager, run.auction, programme.supplier("B").company, kind="voiding", reason="Fraud")
    run.play(A={"P1": 3})
    return run.auction


def deemed_extension(programme):
    run = programme.auction(rules={"extensions_per_bidder": 2, "extension_seconds": 60})
    run.play(A={"P1": 5}, B={"P1": 5})
    run.tick()
    return run.auction


def one_product(programme, mechanism):
    rules = {"one_product_mechanism": mechanism, "load_cap_percent": 100}
    run = programme.auction([product_values("P1", 10, "75.00")], {"A": 8, "B": 8, "C": 2}, rules=rules)
    run.play(A={"P1": 8}, B={"P1": 8})
    return run


def sealed_bid(programme):
    run = one_product(programme, "sealed-bid")
    run.play(A={"P1": 3}, B={"P1": 4})
    run.play(A={"offers": [{"tranches": 3, "price": "74.991"}, {"tranches": 2, "price": "74"}]})
    return run.auction


def exit_price(programme):
    run = one_product(programme, "exit-price")
    run.play(A={"tranches": {"P1": 3}, "exit_price": "74.995"})
    return run.auction


def cancelled_while_paused(programme):
    run = programme.auction()
    run.bid("A", P1=9)
    run.control(controls.pause, minutes=5)
    controls.cancel(programme.manager, run.auction, reason="Storm")
    return run.auction


def cancelled_after_a_preview(programme):
    run = programme.auction(plan={"review": "before-close"})
    run.play(A={"P1": 10}, B={"P1": 10})
    run.play(A={"P1": 3}, B={"P1": 3})
    preview(run)
    controls.cancel(programme.manager, run.auction, reason="Second thoughts")
    return run.auction


def restored(programme):
    """The stored sample of bundle 3 was made by this."""
    run = programme.auction()
    run.play(A={"P1": 10}, B={"P1": 10})
    run.bid("A", P1=3)
    taken_at = timezone.now()
    programme.wait(minutes=5, serving=False)
    record_restore(taken_at)
    run.tick(serving=False)
    run.control(controls.reopen, seconds=900)
    run.play(B={"P1": 3})
    return run.auction


def mock_with_robots(programme):
    mock = create_mock(programme.manager, programme.auction(start=False).auction, with_robots=True)
    start_auction(programme.manager, mock)
    for number in (1, 2, 2, 3):
        programme.wait(seconds=1)
        skip_ahead(programme.manager, mock, number)
    with suppress(Refused):
        controls.cancel(programme.manager, mock, reason="Enough")
    return mock


def practice(programme):
    real = programme.auction(start=False)
    run = Run(programme, start_practice(programme.supplier("A"), real.bidder("A")))
    run.play(A={"P1": 5})
    start_practice(programme.supplier("A"), real.bidder("A"))
    return run.auction


SCENARIOS = (
    *(eventful, set_up_twice, holds_and_bars, deemed_extension, sealed_bid, exit_price),
    *(cancelled_while_paused, cancelled_after_a_preview, mock_with_robots, practice, restored),
    reviewed_auction,
)
