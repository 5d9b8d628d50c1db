"""Whole auctions of random legal bids and random target cuts."""

from dataclasses import replace
from decimal import Decimal
from random import Random
from statistics import mean

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bidding.engine.auction import end_round, start
from bidding.engine.bids import check_bid, default_bid, least_allowed, previous_price
from bidding.engine.record import Record, RecordedRound, record_from
from bidding.engine.replay import replay, result_document
from bidding.engine.state import Phase
from bidding.engine.terms import (
    Bid,
    ClosingRule,
    Decisions,
    Decrement,
    Mechanism,
    Product,
    SealedOffer,
    Setup,
)
from tests.programme import case


def random_bid(luck, board, position):
    if board.phase is Phase.SEALED:
        return Bid(
            offers=tuple(
                SealedOffer(1, previous_price(board) - luck.randint(0, 2)) for _ in range(position.must_offer)
            )
        )
    tranches = {product: least_allowed(board, position, product) for product in board.targets}
    for _ in range(position.eligibility - sum(tranches.values())):
        product = luck.choice(list(tranches))
        if tranches[product] < board.targets[product] and luck.random() < 0.93:
            tranches[product] += 1
    withdraws = board.mechanism is Mechanism.EXIT_PRICE and sum(tranches.values()) < position.total_held
    return Bid(tranches, previous_price(board) - luck.randint(0, 1) if withdraws else None)


@st.composite
def auctions(draw):
    clocks = [each for each in Mechanism if each is not Mechanism.PAY_AS_BID]
    mechanism = draw(st.sampled_from([Mechanism.ROLLBACK] * 3 + clocks))
    targets = draw(
        st.lists(st.integers(1, 9), min_size=1, max_size=4 if mechanism is Mechanism.ROLLBACK else 1)
    )
    sizes = draw(st.lists(st.integers(0, sum(targets) + 2), min_size=2, max_size=6))
    luck = Random(draw(st.integers(0, 2**32)))
    setup = Setup(
        mechanism,
        luck.randbytes(32),
        tuple(Product(f"P{i}", target, Decimal("900.00")) for i, target in enumerate(targets)),
        {f"B{i}": size for i, size in enumerate(sizes)},
        (Decrement(1, Decimal(0), Decimal(2)),),
        draw(st.sampled_from([None, ClosingRule(2, Decimal(20))])),
    )
    state, rounds, outcomes = start(setup), [], []
    while state.board.phase is not Phase.CLOSED and len(rounds) < 60:
        board = state.board
        due = [b for b, p in state.positions.items() if p.is_due_to_bid(board) and luck.random() < 0.96]
        cuts = {p: luck.randint(1, t - 1) for p, t in board.targets.items() if t > 1 and luck.random() < 0.05}
        round = RecordedRound(
            {bidder: random_bid(luck, board, state.positions[bidder]) for bidder in due},
            Decisions(cuts if board.phase is Phase.CLOCK else {}),
        )
        rounds.append(round)
        outcomes.append(end_round(setup, state, round.bids, round.decisions))
        state = outcomes[-1].after
    return Record(setup, tuple(rounds)), outcomes


@settings(max_examples=400)
@given(auctions())
def test_every_round_keeps_the_invariants(auction):
    record, outcomes = auction
    for outcome in outcomes:
        before, after = outcome.before, outcome.after
        for product, target in after.board.targets.items():
            prices = {
                price for position in after.positions.values() for price in position.lots.get(product, {})
            }
            assert len(prices) <= (1 if product in after.board.ticked else 2)
            if record.setup.mechanism is Mechanism.ROLLBACK and before.supply()[product] >= target:
                assert after.supply()[product] >= target
        for bidder, position in after.positions.items():
            assert position.eligibility <= before.positions[bidder].eligibility
            if position.is_due_to_bid(after.board):
                fallback = default_bid(after.board, position)
                assert check_bid(after.board, position, fallback) == fallback


@settings(max_examples=200)
@given(auctions())
def test_a_product_that_was_ever_filled_is_awarded_in_full(auction):
    _, outcomes = auction
    last = outcomes[-1]
    for product, unfilled in last.unfilled.items():
        if any(o.after.supply()[product] >= o.after.board.targets[product] for o in outcomes):
            assert unfilled == 0
        assert (
            sum(a.tranches for a in last.awards if a.product == product) + unfilled
            == last.after.board.targets[product]
        )


@settings(max_examples=200)
@given(auctions(), st.randoms(use_true_random=False))
@pytest.mark.exhaustive
def test_the_order_of_bidders_and_products_is_irrelevant(auction, luck):
    record, outcomes = auction

    def shuffled(mapping):
        return dict(luck.sample(list(mapping.items()), len(mapping)))

    setup = replace(
        record.setup, products=record.setup.products[::-1], eligibility=shuffled(record.setup.eligibility)
    )
    rounds = tuple(
        replace(
            round,
            bids={
                b: replace(bid, tranches=shuffled(bid.tranches)) for b, bid in shuffled(round.bids).items()
            },
        )
        for round in record.rounds
    )
    assert result_document(replay(Record(setup, rounds))) == result_document(outcomes)


def test_the_draw_is_proportional():
    """In round 4 of the printed example, 22 of 54 queued tranches return, and 36 of the 54 are A's."""
    record = record_from(case("printed-two-products"))
    state = replay(record)[2].after
    seeds = [Random(n).randbytes(32) for n in range(1500)]
    outcomes = [end_round(replace(record.setup, seed=seed), state, record.rounds[3].bids) for seed in seeds]
    rolled_back = [outcome.moves["A"].rolled_back["P1"] for outcome in outcomes]
    # The standard error over 1,500 draws is 0.044.
    assert abs(mean(rolled_back) - 14.67) < 0.13
    assert len(set(rolled_back)) > 6
