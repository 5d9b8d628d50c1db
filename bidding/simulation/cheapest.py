"""The cheapest feasible supply: what a buyer who knew every cost could have got."""

from collections import Counter
from collections.abc import Mapping
from decimal import Decimal

from bidding.simulation.robots import Strategy


def cost_of(robots: Mapping[str, Strategy], tranches: Mapping[tuple[str, str], int]) -> Decimal:
    costs = (
        robots[bidder].costs[product].of(n)
        for (bidder, product), count in tranches.items()
        for n in range(1, count + 1)
    )
    return sum(costs, Decimal(0))


def cheapest_cost(robots: Mapping[str, Strategy], bought: Mapping[str, int]) -> Decimal:
    """The least true cost of the same tranches, with nobody above its eligibility.

    This is a transportation problem, so the linear programme's optimum is in whole tranches.
    """
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    units = [
        (place, row, bidder, product, float(robot.costs[product].of(n)))
        for place, (bidder, robot) in enumerate(robots.items())
        for row, (product, count) in enumerate(bought.items())
        for n in range(1, min(count, robot.capacity) + 1)
    ]
    places, rows, _, _, costs = zip(*units, strict=True)
    ones, columns = [1.0] * len(units), list(range(len(units)))
    best = linprog(
        costs,
        A_ub=coo_array((ones, (places, columns)), shape=(len(robots), len(units))),
        b_ub=[robot.capacity for robot in robots.values()],
        A_eq=coo_array((ones, (rows, columns))),
        b_eq=list(bought.values()),
        bounds=(0, 1),
        method="highs-ds",
    )
    assert best.success and best.x is not None, "the auction itself found a feasible supply"
    return cost_of(
        robots, Counter((unit[2], unit[3]) for unit, taken in zip(units, best.x, strict=True) if taken > 0.5)
    )
