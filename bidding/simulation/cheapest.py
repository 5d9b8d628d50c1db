"""The cheapest feasible supply: what a buyer who knew every cost could have got."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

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

    This is a transportation problem. It is solved exactly, one tranche at a time, by shortest paths.
    """
    supply = _Supply(robots, bought)
    for product, count in bought.items():
        for _ in range(count):
            supply.add(product)
    return cost_of(robots, supply.held)


class _Node(NamedTuple):
    name: str
    is_bidder: bool


class _Supply:
    """The cheapest way to supply the tranches that have been added so far."""

    def __init__(self, robots: Mapping[str, Strategy], bought: Mapping[str, int]) -> None:
        self.held: Counter[tuple[str, str]] = Counter()
        self._products = list(bought)
        self._room = {bidder: robot.capacity for bidder, robot in robots.items()}
        self._costs = {
            (bidder, product): sorted(
                robot.costs[product].of(n) for n in range(1, min(count, robot.capacity) + 1)
            )
            for bidder, robot in robots.items()
            for product, count in bought.items()
        }
        # These offset the negative cost of giving a tranche up, which lets Dijkstra's search work.
        self._potential: defaultdict[_Node, Decimal] = defaultdict(Decimal)

    def add(self, product: str) -> None:
        """A full bidder may take the tranche by giving up another, which a further bidder then takes."""
        start = _Node(product, is_bidder=False)
        node, reached_from = self._nearest_with_room(start)
        self._room[node.name] -= 1
        while node != start:
            before = reached_from[node]
            if node.is_bidder:
                self.held[node.name, before.name] += 1
            else:
                self.held[before.name, node.name] -= 1
            node = before

    def _nearest_with_room(self, start: _Node) -> tuple[_Node, dict[_Node, _Node]]:
        distances: dict[_Node, Decimal] = {}
        reached_from: dict[_Node, _Node] = {}
        waiting, potential = [(Decimal(0), start, start)], self._potential
        while waiting:
            distance, node, before = heapq.heappop(waiting)
            if node in distances:
                continue
            distances[node], reached_from[node] = distance, before
            if node.is_bidder and self._room[node.name]:
                for each, its_distance in distances.items():
                    potential[each] += its_distance - distance
                return node, reached_from
            for to, cost in self._moves(node):
                if to not in distances:
                    heapq.heappush(waiting, (distance + cost + potential[node] - potential[to], to, node))
        raise ValueError(f"The bidders cannot supply all the tranches of {start.name}.")

    def _moves(self, node: _Node) -> Iterator[tuple[_Node, Decimal]]:
        if node.is_bidder:
            for product in self._products:
                if held := self.held[node.name, product]:
                    yield _Node(product, is_bidder=False), -self._costs[node.name, product][held - 1]
        else:
            for bidder in self._room:
                costs, held = self._costs[bidder, node.name], self.held[bidder, node.name]
                if held < len(costs) and costs[held].is_finite():
                    yield _Node(bidder, is_bidder=True), costs[held]
