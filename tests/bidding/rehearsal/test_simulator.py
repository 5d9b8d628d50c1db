import json
import subprocess
import sys
from collections import Counter
from decimal import Decimal
from itertools import product
from pathlib import Path
from random import Random

import pytest

from bidding.engine.draw import Draw
from bidding.engine.record import record_from
from bidding.engine.replay import replay, result_document
from bidding.simulation.cheapest import cheapest_cost, cost_of
from bidding.simulation.robots import CostCurve, Strategy, Style
from bidding.simulation.run import play
from bidding.simulation.scenario import read_scenario
from bidding.simulation.study import simulate
from formats.errors import Unreadable
from tests.programme import case

EXAMPLE = Path(__file__).parents[3] / "examples" / "scenario.toml"


def run_command(*arguments):
    command = [sys.executable, "-m", "tickdown", "simulate", EXAMPLE, "--runs=45", "--json", *arguments]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


@pytest.mark.exhaustive
def test_a_seed_gives_one_output_on_any_number_of_cores_and_its_records_replay(tmp_path):
    assert run_command("--processes=1") == run_command("--processes=3", "--records", tmp_path)
    records = [json.loads(path.read_text()) for path in tmp_path.iterdir()]
    assert len({record["seed"] for record in records}) == 45
    for record in records:
        result = result_document(replay(record_from(record)))
        assert record["simulated"] == {key: result[key] for key in ("awards", "unfilled")}


@pytest.mark.parametrize("mechanism", ["rollback", "sealed-bid", "exit-price"])
def test_robots_bid_legally_until_the_close_and_never_win_at_a_loss_on_their_first_tranche(mechanism):
    scenario = read_scenario(EXAMPLE.read_bytes())
    values = scenario.model_dump() | {"rules": {"one_product_mechanism": mechanism}}
    if mechanism != "rollback":
        values["products"] = values["products"][:1]
    for run in range(100):
        # The engine refuses an illegal bid, which would end the run with an error.
        record, outcome, robots = play(type(scenario).model_validate(values), 1, run)
        assert outcome.closed and record.setup.mechanism == mechanism
        for award in outcome.awards:
            assert award.price >= robots[award.bidder].costs[award.product].first


def test_the_presets_table_takes_about_as_many_rounds_as_published_auctions():
    results = simulate(read_scenario(EXAMPLE.read_bytes()), 60, 2)
    assert sum(11 <= result.rounds <= 24 for result in results) >= 54
    assert all(result.paid_above_cheapest >= result.cost_above_cheapest >= 0 for result in results)


def test_the_cheapest_supply_matches_trying_every_split():
    def robot(a, b):
        return Strategy(
            Style.STRAIGHTFORWARD, {"A": CostCurve(Decimal(a), 1), "B": CostCurve(Decimal(b), 1)}, 3
        )

    # Taking the cheapest tranche first would spend X on A, and leave B to Y.
    robots, bought = {"X": robot(10, 11), "Y": robot(13, 40)}, {"A": 3, "B": 2}
    splits = (
        Counter({("X", "A"): a, ("X", "B"): b, ("Y", "A"): 3 - a, ("Y", "B"): 2 - b})
        for a, b in product(range(4), range(3))
        if 2 <= a + b <= 3
    )
    assert cheapest_cost(robots, bought) == min(cost_of(robots, split) for split in splits) == 60


def test_the_cheapest_supply_of_random_markets_matches_trying_every_assignment():
    luck, tranches = Random(22), "AABBC"
    for _ in range(30):
        robots = {
            bidder: Strategy(
                Style.STRAIGHTFORWARD,
                {code: CostCurve(Decimal(luck.randrange(1, 30)), luck.randrange(4)) for code in "ABC"},
                luck.randint(least, 2),
            )
            for bidder, least in zip("WXYZ", (2, 2, 1, 0), strict=True)
        }
        assert cheapest_cost(robots, Counter(tranches)) == min(
            cost_of(robots, Counter(zip(takers, tranches, strict=True)))
            for takers in product(robots, repeat=len(tranches))
            if all(takers.count(bidder) <= robot.capacity for bidder, robot in robots.items())
        )


def test_only_a_round_that_needs_a_draw_computes_tickets(monkeypatch):
    rounds, ticket = set(), Draw.ticket
    monkeypatch.setattr(Draw, "ticket", lambda draw, *args: rounds.add(draw.round) or ticket(draw, *args))
    replay(record_from(case("printed-single-product-rollback")))
    assert rounds == {len(case("printed-single-product-rollback")["rounds"])}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"firstenergy-ohio"', '"ohio"', "rulebook should be one of"),
        ("[8, 14]", "[14, 8]", "bidders.count: a range is"),
        ("target = 16", "target = 16\ncolour = 1", "products.0.colour"),
        ('"24-month"', '"12-month"', "same id"),
        ("[bidders]", "[bidders", "not valid TOML"),
    ],
)
def test_a_bad_scenario_is_refused_with_its_cause(old, new, message):
    with pytest.raises(Unreadable, match=message):
        read_scenario(EXAMPLE.read_text().replace(old, new).encode())
