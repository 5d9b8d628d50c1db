"""The engine's values, read back from the database."""

from dataclasses import replace
from typing import Any

from django.db.models import F, QuerySet, UUIDField

from auctions.models import Auction
from bidding.engine import state as engine
from bidding.engine.draw import seed_from
from bidding.engine.record import Record, RecordedRound, decisions_from, record_document
from bidding.engine.replay import closed_document, round_document
from bidding.engine.state import State
from bidding.engine.terms import Limit, Product, Setup
from bidding.engine_setup import setup_from
from bidding.models import BidderResult, BidderRound, ConfirmedBid, Plan, Round
from tenants.models import AuditEntry
from tenants.prepared import Prepared

_plan = Prepared(lambda auction: Plan.under(auction=auction), UUIDField)
_last_round = Prepared(lambda auction: Round.under(auction=auction).reverse()[:1], UUIDField)


def setup_of(auction: Auction) -> Setup:
    products = [
        Product(product.code, product.target, product.starting_price, product.reservation_price)
        for product in sorted(auction.products.all(), key=lambda product: product.code)
    ]
    bidders = sorted(auction.bidders.values_list("code", "eligibility", "limits"))
    seed = seed_from(bytes.fromhex(auction.secret), auction.phrase)
    return setup_from(
        auction.rules,
        seed,
        tuple(products),
        {code: eligibility for code, eligibility, _ in bidders},
        auction.started_mechanism,
        {
            code: tuple(Limit(tuple(limit["products"]), limit["most"]) for limit in limits)
            for code, _, limits in bidders
            if limits
        },
    )


def plan_of(auction: Auction) -> Plan:
    return _plan.first(auction.pk) or default_plan(auction)


def default_plan(auction: Auction) -> Plan:
    """The rulebook's bid window, or its shortest lengths, doubled for the early rounds."""
    rules = auction.rules
    if not rules.has_clock:
        return Plan(
            auction=auction,
            early_round_seconds=rules.bid_window_seconds,
            round_seconds=rules.bid_window_seconds,
            early_gap_seconds=rules.min_gap_seconds,
            gap_seconds=rules.min_gap_seconds,
        )
    return Plan(
        auction=auction,
        early_round_seconds=2 * rules.min_round_seconds,
        early_gap_seconds=2 * rules.min_gap_seconds,
        round_seconds=rules.min_round_seconds,
        gap_seconds=rules.min_gap_seconds,
        calculating_seconds=rules.min_gap_seconds,
        review=Plan.Review.BEFORE_CLOSE if rules.cut_ratio is None else Plan.Review.WHEN_THIN,
        cut_ratio=rules.cut_ratio,
    )


def current_round(auction: Auction) -> Round | None:
    if round := _last_round.first(auction.pk):
        round.auction = auction
    return round


def published_rounds(auction: Auction) -> QuerySet[Round]:
    return auction.rounds.filter(stage=Round.Stage.PUBLISHED)


def bidder_rounds_in(round: Round) -> dict[str, BidderRound]:
    return {standing.code: standing for standing in round.standings.annotate(code=F("bidder__code"))}


def last_bids(round: Round) -> dict[str, ConfirmedBid]:
    return {bid.code: bid for bid in round.bids.annotate(code=F("bidder__code"))}


def results_by_round(auction: Auction) -> dict[int, dict[str, BidderResult]]:
    rounds: dict[int, dict[str, BidderResult]] = {}
    codes = dict(auction.bidders.values_list("pk", "code"))
    for result in BidderResult.under(round__auction=auction):
        rounds.setdefault(result.round_id, {})[codes[result.bidder_id]] = result
    return {round_id: dict(sorted(results.items())) for round_id, results in rounds.items()}


def record_of(auction: Auction) -> Record:
    results = results_by_round(auction)
    rounds = (
        RecordedRound(
            {code: r.bid for code, r in results[round.pk].items() if r.bid is not None and not r.defaulted},
            decisions_from(round.decisions),
        )
        for round in published_rounds(auction)
    )
    return Record(setup_of(auction), tuple(rounds))


def named_record(auction: Auction) -> dict[str, Any]:
    document = record_document(record_of(auction))
    # As they were at round 1, which a later correction of a company's name must not change.
    started = AuditEntry.in_chain(auction.chain).get(action="auction.started")
    names = started.content["data"]["names"]
    for bidder in document["bidders"]:
        bidder["name"] = names[bidder["id"]]
    return document


def stored_awards(auction: Auction) -> list[engine.Award]:
    rows = auction.awards.values_list("product__code", "bidder__code", "price", "tranches")
    return sorted(engine.Award(*row) for row in rows)


def stored_results(auction: Auction) -> dict[str, Any]:
    """What was published, in replay's shape. Nothing here is recomputed, so the two can be compared."""
    results = results_by_round(auction)
    rounds = list(published_rounds(auction))
    documents = []
    for round in rounds:
        if round.board.has_clock:
            before = State(round.board, {})
            positions = {code: result.position for code, result in results[round.pk].items()}
            documents.append(round_document(before, replace(before, positions=positions)))
    if not auction.is_closed:
        return {"status": "open", "rounds": documents}
    return closed_document(documents, stored_awards(auction), rounds[-1].totals.unfilled)
