"""One simulated auction, through the same engine as a live one."""

from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from random import Random

from bidding.engine.auction import end_round, start
from bidding.engine.money import round_half_up
from bidding.engine.record import Record, RecordedRound
from bidding.engine.record_shape import MAX_ROUNDS
from bidding.engine.refusal import Refusal
from bidding.engine.state import Outcome
from bidding.engine.terms import Decisions, Product
from bidding.engine_setup import setup_from
from bidding.simulation.cheapest import cheapest_cost, cost_of
from bidding.simulation.robots import CostCurve, Strategy, Style
from bidding.simulation.scenario import Scenario

# How much of a bidder's cost is its own across all products; the rest differs by product.
_COMMON_PART = 0.7


class NeverCloses(Exception):
    pass


@dataclass(frozen=True, slots=True)
class RunResult:
    rounds: int
    hours: float
    unfilled: int
    # None wherever nothing was awarded.
    prices: dict[str, float | None]
    largest_share: float | None
    paid_above_cheapest: float | None
    cost_above_cheapest: float | None


def _between(ends: tuple[Decimal, Decimal], part: float) -> Decimal:
    return round_half_up(ends[0] + (ends[1] - ends[0]) * Decimal(part))


def draw_robots(scenario: Scenario, luck: Random) -> dict[str, Strategy]:
    bidders = scenario.bidders
    cap = scenario.whole_rules.load_cap(sum(product.target for product in scenario.products))
    weights = [max(0, 1 - bidders.withholding - bidders.forgetful), bidders.withholding, bidders.forgetful]
    robots = {}
    for number in range(1, luck.randint(*bidders.count) + 1):
        level, step = luck.random(), _between(bidders.cost_step, luck.random())
        costs = {
            product.id: CostCurve(
                _between(product.cost, _COMMON_PART * level + (1 - _COMMON_PART) * luck.random()), step
            )
            for product in scenario.products
        }
        robots[f"R{number}"] = Strategy(
            luck.choices(list(Style), weights)[0], costs, min(cap, luck.randint(*bidders.size))
        )
    return robots


def play(scenario: Scenario, seed: int, run: int) -> tuple[Record, Outcome, dict[str, Strategy]]:
    """Each run has luck of its own, so the result does not depend on which process plays it."""
    luck = Random(f"{seed}|{run}")
    robots = draw_robots(scenario, luck)
    products = tuple(
        Product(p.id, p.target, p.starting_price, p.reservation_price) for p in scenario.products
    )
    setup = setup_from(
        scenario.whole_rules,
        luck.randbytes(32),
        products,
        {name: robot.capacity for name, robot in robots.items()},
    )
    state, rounds, no_decisions = start(setup), [], Decisions()
    for _ in range(MAX_ROUNDS):
        board = state.board
        due = (
            (name, position) for name, position in state.positions.items() if position.is_due_to_bid(board)
        )
        bids = {
            name: bid
            for name, position in due
            if (bid := robots[name].bid(board, position, luck)) is not None
        }
        rounds.append(RecordedRound(bids, no_decisions))
        try:
            outcome = end_round(setup, state, bids)
        except Refusal as refusal:
            if refusal.code != "bad-price":
                raise
            raise NeverCloses(f"In run {run}, a price fell to a cent. Raise the costs.") from None
        if outcome.closed:
            return Record(setup, tuple(rounds)), outcome, robots
        state = outcome.after
    raise NeverCloses(f"Run {run} was still open after {MAX_ROUNDS:,} rounds. Use larger decrements.")


def measure(scenario: Scenario, outcome: Outcome, robots: dict[str, Strategy]) -> RunResult:
    won: Counter[tuple[str, str]] = Counter()
    by_bidder: Counter[str] = Counter()
    bought: Counter[str] = Counter()
    paid = {product.id: Decimal(0) for product in scenario.products}
    for award in outcome.awards:
        won[award.bidder, award.product] += award.tranches
        by_bidder[award.bidder] += award.tranches
        bought[award.product] += award.tranches
        paid[award.product] += award.price * award.tranches
    cheapest = cheapest_cost(robots, bought) if bought else None
    rounds = outcome.before.board.round
    return RunResult(
        rounds=rounds,
        hours=scenario.schedule.hours(rounds),
        unfilled=sum(outcome.unfilled.values()),
        prices={
            product: float(amount / bought[product]) if bought[product] else None
            for product, amount in paid.items()
        },
        largest_share=100 * max(by_bidder.values()) / bought.total() if bought else None,
        paid_above_cheapest=float(100 * (sum(paid.values()) / cheapest - 1)) if cheapest else None,
        cost_above_cheapest=float(100 * (cost_of(robots, won) / cheapest - 1)) if cheapest else None,
    )
