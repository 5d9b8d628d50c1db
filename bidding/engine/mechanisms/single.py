"""The clock that the two one-product mechanisms share."""

from dataclasses import dataclass
from decimal import Decimal

from bidding.engine.state import Award, BidderState, Phase, RoundEnd, State
from bidding.engine.targets import lower_targets
from bidding.engine.terms import Bid


@dataclass(frozen=True, slots=True)
class ClockRound:
    product: str
    price: Decimal
    targets: dict[str, int]
    positions: dict[str, BidderState]
    dropped: dict[str, int]
    # Below zero while the product is over-subscribed.
    shortfall: int

    def go_on(self) -> RoundEnd:
        return RoundEnd(Phase.CLOCK, self.targets, self.positions)

    def close(self, winners: list[Award]) -> RoundEnd:
        return RoundEnd(Phase.CLOSED, self.targets, self.positions, tuple(winners))


def clock_round(state: State, bids: dict[str, Bid], new_targets: dict[str, int]) -> ClockRound:
    ((product, price),) = state.board.prices.items()
    targets = lower_targets(state.board.targets, new_targets)
    positions, dropped, supply = {}, {}, 0
    for bidder, before in state.positions.items():
        quantity = bids[bidder].total if bidder in bids else 0
        lots = {product: {price: quantity}} if quantity else {}
        positions[bidder] = BidderState(min(quantity, targets[product]), lots=lots)
        supply += quantity
        if quantity < before.held(product):
            dropped[bidder] = before.held(product) - quantity
    return ClockRound(product, price, targets, positions, dropped, targets[product] - supply)


def stack_wins(positions: dict[str, BidderState], product: str, price: Decimal) -> list[Award]:
    return [Award(product, b, price, p.held(product)) for b, p in positions.items() if p.lots]
