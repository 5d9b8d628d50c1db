"""Random auctions are played on the site, and each report is held against a replay of the record."""

from collections import Counter
from decimal import Decimal
from fractions import Fraction
from random import Random
from types import SimpleNamespace

import pytest

from bidding.console import controls
from bidding.engine.record import bid_document
from bidding.engine.replay import replay
from bidding.engine.state import Phase
from bidding.engine.terms import Decisions
from bidding.rounds.state import bidder_rounds_in, record_of
from formats.values.text import money, rounded
from settlement.reports.facts import Facts
from settlement.reports.sections.bids import bids_table
from tests.engine.test_invariants import random_bid
from tests.programme import product_values
from tests.reports import points, report_of, rows

MECHANISMS = ("rollback", "sealed-bid", "exit-price")


def played(programme, seed):
    luck, mechanism = Random(seed), MECHANISMS[seed % 3]
    targets = [luck.randint(3, 9) for _ in range(luck.randint(1, 3) if mechanism == "rollback" else 1)]
    products = [
        product_values(f"P{n}", target, "90.00", reservation_price=luck.choice([None, None, Decimal(84)]))
        for n, target in enumerate(targets)
    ]
    rules = {
        "one_product_mechanism": mechanism,
        "load_cap_percent": 100,
        "decrements": [{"from_round": 1, "from_excess": 0, "percent": "3"}],
    }
    bidders = {key: luck.randint(1, sum(targets) * 2 // 3) for key in "ABCD"[: luck.randint(2, 4)]}
    plan = {"review": "every-round", "cut_ratio": None}
    return programme.auction(products, bidders, rules=rules, plan=plan), luck


def play(run, luck):
    while not run.auction.is_closed:
        round = run.round
        if round.stage == "held":
            run.control(controls.let_close)
        elif round.stage == "review":
            may_cut = [] if round.is_sealed else round.board.targets.items()
            cuts = {code: target - 1 for code, target in may_cut if target > 2 and luck.random() < 0.06}
            run.control(controls.release, decisions=Decisions(cuts))
        else:
            for code, standing in bidder_rounds_in(round).items() if round.stage == "open" else ():
                if standing.due_to_bid and luck.random() < 0.93:
                    run.bid(code, bid_document(random_bid(luck, round.board, standing.position)))
            run.tick()


def check_result(report, record, outcomes):
    last = outcomes[-1]
    awards = (
        [(r["Product"], r["Winner"][-1], r["Price, $/MWh"], r["Tranches"]) for r in rows(report, "Awards")]
        if last.awards
        else []
    )
    assert sorted(awards) == sorted(last.awards)
    figures, total = dict(report.figures), sum(award.tranches for award in last.awards)
    assert (figures["Tranches awarded"], figures["Unfilled"]) == (total, sum(last.unfilled.values()))
    assert figures["Rounds"] == len(outcomes)
    if total:
        paid = sum(Fraction(award.price) * award.tranches for award in last.awards)
        assert figures["Average price, $/MWh"] == rounded(paid / total)
    assert ("went unfilled" in points(report)) == any(last.unfilled.values())
    for product, row in zip(record.setup.products, rows(report, "Competition by product"), strict=False):
        first = [bid.tranches[product.id] for bid in outcomes[0].bids.values()]
        assert (row["Bid in round 1"], row["Bidders in round 1"]) == (sum(first), sum(map(bool, first)))
        assert row["Oversubscription"] == rounded(Fraction(sum(first), product.target))
        assert row["Winners"] == len({a.bidder for a in last.awards if a.product == product.id})


def check_reasons(report, record, outcomes):
    last = outcomes[-1]
    for product, row in zip(record.setup.products, rows(report, "Reasons"), strict=True):
        code, why = product.id, row["Explanation"]
        falls = sum(code in outcome.after.board.ticked for outcome in outcomes)
        assert (f"fell {falls} time" if falls else "stayed at $90.00") in why
        if prices := [award.price for award in last.awards if award.product == code]:
            assert money(max(prices)) in why or last.reservation_met.get(code) is False
        assert ("above the reservation price" in why) == (last.reservation_met.get(code) is False)
        unfilled = sum(int(part.split(",")[0]) for part in why.split("Unfilled: ")[1:])
        assert unfilled == last.unfilled[code]
        assert why.count("reduced the tranche target") == sum(
            code in r.decisions.new_targets for r in record.rounds
        )
        held = {price for position in last.after.positions.values() for price in position.lots.get(code, {})}
        assert ("still held" in why) == any(price > last.before.board.prices[code] for price in held)
    if last.before.board.phase is Phase.SEALED:
        offers = rows(report, "Sealed offers")
        assert sum(r["Tranches"] for r in offers) == sum(
            o.tranches for b in last.bids.values() for o in b.offers
        )
        price, limit = last.before.board.prices["P0"], record.setup.products[0].reservation_price
        from_the_clock = last.before.supply()["P0"] if price <= (limit or price) else 0
        assert sum(r["Won"] for r in offers) + from_the_clock == sum(a.tranches for a in last.awards)
        assert all(0 <= r["Won"] <= r["Tranches"] for r in offers)


def check_conduct(report, facts, record, outcomes):
    events = rows(report, "Events")
    defaults = {(row["Round"], row["Detail"][-1]) for row in events if row["Event"] == "Default bid"}
    assert defaults == {(n, b) for n, outcome in enumerate(outcomes, start=1) for b in outcome.defaulted}
    cuts = [row["Round"] for row in events if row["Event"] == "Tranche target reduction"]
    assert cuts == [n for n, round in enumerate(record.rounds, start=1) if round.decisions.new_targets]
    assert "Other action" not in {row["Event"] for row in events}
    listed = Counter()
    for name, number, _, _, _, _, total, *_ in bids_table(facts).rows:
        listed[number, name[-1]] += total
    assert dict(listed) == {
        (n, bidder): bid.total + sum(offer.tranches for offer in bid.offers or ())
        for n, outcome in enumerate(outcomes, start=1)
        for bidder, bid in outcome.bids.items()
    }


@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(seed, marks=pytest.mark.exhaustive) for seed in range(3, 90))]
)
def test_a_report_agrees_with_its_record(programme, seed, monkeypatch):
    # A fixed secret makes the draws repeatable.
    monkeypatch.setattr(
        "auctions.models.auction.secrets", SimpleNamespace(token_hex=lambda size: f"{seed:064x}")
    )
    run, luck = played(programme, seed)
    play(run, luck)
    report, record = report_of(run), record_of(run.auction)
    outcomes = replay(record)
    check_result(report, record, outcomes)
    check_reasons(report, record, outcomes)
    check_conduct(report, Facts(run.auction), record, outcomes)
    assert "DOES NOT" not in points(report)
    assert {point.section for point in report.attention} <= {section.title for section in report.sections}
