"""Every registered mechanism passes these. `test_second_opinion.py` gives the same auction to the browser."""

from dataclasses import astuple
from importlib import import_module
from typing import get_args

import pytest
from django.apps import apps
from django.template.loader import get_template

from auctions.rulebooks.mechanisms import BiddingFormat, OneProductMechanism
from bidding.api.shapes import NewBidSerializer
from bidding.engine.mechanisms import rules_of
from bidding.engine.narrative import narrate
from bidding.engine.record import record_document, record_from
from bidding.engine.replay import replay
from bidding.engine.terms import Mechanism
from bidding.mechanisms.lesson import lessons_of
from bidding.mechanisms.page_parts import pages_of
from bidding.mechanisms.report_parts import report_of
from bidding.rounds.state import record_of, setup_of
from bidding.simulation.robots import robot_of
from bidding.website.bidder_view import BidderView
from settlement.proof.export import bundle_of
from settlement.proof.verify import verify
from tests import reports
from tests.mechanisms import played, started
from tests.reading import words

each_mechanism = pytest.mark.parametrize("mechanism", [key.value for key in Mechanism])


@each_mechanism
def test_both_halves_are_whole(mechanism):
    pages = pages_of(mechanism)
    assert pages.rounds.keys() == rules_of(mechanism).rounds.keys()
    assert {lesson.mechanism for lesson in lessons_of(mechanism).values()} <= {mechanism}
    for name in astuple(pages.templates):
        get_template(name)
    for kind in pages.rounds.values():
        assert NewBidSerializer(data=kind.api_example[1]).is_valid()


def test_rulebooks_know_the_registered_mechanisms():
    assert {*get_args(OneProductMechanism), *get_args(BiddingFormat)} == {"clock", *Mechanism}


@pytest.mark.parametrize("find", [rules_of, pages_of, robot_of, report_of, lessons_of])
@pytest.mark.parametrize("key", ["dutch", "clock", "sealed_bid", ""])
def test_an_unknown_key_is_an_error(find, key):
    with pytest.raises(ValueError, match="not a valid Mechanism"):
        find(key)


@each_mechanism
def test_an_auction_runs_from_its_first_bid_to_its_proof(programme, mechanism):
    run = played(programme, mechanism)
    rounds = list(run.auction.rounds.all())
    assert {round.board.phase for round in rounds} == rules_of(mechanism).rounds.keys()

    view, bidder = BidderView(run.bidder("A")), programme.client(programme.suppliers["A"])
    room, explained = words(bidder.get(run.url("room"))), view.explained_awards()
    assert explained and all(why and why in room for _, why in explained)
    assert bidder.get(run.url("history")).status_code == 200
    history = bidder.get(run.url("history-csv")).text
    assert all(bid.confirmation in history for bid in view.bids())
    last = words(programme.client(programme.manager).get(run.url("round", len(rounds))))
    assert rounds[-1].title in last and view.last_report.confirmation in last

    report = reports.report_of(run)
    assert report_of(mechanism).method in report.parts()
    (reasons,) = reports.rows(report, "Reasons")
    assert f"${max(award.price for award in run.auction.awards.all())}" in str(reasons)

    record = record_of(run.auction)
    assert record_from(record_document(record)) == record
    assert "Closed" + f" after round {len(rounds)}" * run.auction.has_clock in narrate(replay(record))
    verify(bundle_of(run.auction))


@pytest.mark.exhaustive
@each_mechanism
def test_its_guide_and_backup_form_print(programme, mechanism):
    run = started(programme, mechanism)
    client = programme.client(programme.suppliers["A"])
    for name in ("guide", "backup-form"):
        assert "P1" in words(client.get(run.url(name)))


def test_the_start_fixes_the_mechanism(programme):
    auction = started(programme, "exit-price").auction
    auction.rule_values["one_product_mechanism"] = "rollback"
    auction.save()
    stored = type(auction).of(programme.tenant).get(pk=auction.pk)
    assert stored.rules.mechanism(1) == "rollback"
    assert stored.mechanism == setup_of(stored).mechanism == "exit-price"


def test_the_upgrade_stores_the_mechanism_of_started_auctions_only(programme):
    auctions = [
        started(programme, "exit-price").auction,
        programme.auction(name="Two products").auction,
        programme.auction(name="Not started", start=False).auction,
    ]
    type(auctions[0]).of(programme.tenant).update(started_mechanism="")
    import_module("auctions.migrations.0008_started_mechanism").store_mechanisms(apps, None)
    for auction in auctions:
        auction.refresh_from_db()
    assert [auction.started_mechanism for auction in auctions] == ["exit-price", "rollback", ""]
