"""The `sealed-bid` mechanism: a clock, then one sealed round if it overshoots."""

from collections import defaultdict
from dataclasses import replace
from decimal import Decimal

from bidding.engine.bids import previous_price
from bidding.engine.draw import Draw, Tranche
from bidding.engine.refusal import Refusal
from bidding.engine.single import clock_round, stack_wins
from bidding.engine.state import Award, Phase, RoundEnd, State
from bidding.engine.terms import Bid


def end_clock_round(state: State, bids: dict[str, Bid], *, new_targets: dict[str, int]) -> RoundEnd:
    clock = clock_round(state, bids, new_targets)
    if clock.shortfall < 0:
        return clock.go_on()
    winners = stack_wins(clock.positions, clock.product, clock.price)
    if clock.shortfall == 0 or state.board.round == 1:
        return clock.close(winners)
    if len(clock.dropped) == 1:
        (bidder,) = clock.dropped
        extra = Award(clock.product, bidder, previous_price(state.board), clock.shortfall)
        return clock.close([*winners, extra])
    positions = {b: replace(p, must_offer=clock.dropped.get(b, 0)) for b, p in clock.positions.items()}
    return RoundEnd(Phase.SEALED, clock.targets, positions)


def end_sealed_round(
    state: State, bids: dict[str, Bid], *, draw: Draw, new_targets: dict[str, int]
) -> RoundEnd:
    """The cheapest offers fill the shortfall, each at its own price."""
    ((product, clock_price),) = state.board.prices.items()
    if new_targets:
        raise Refusal("bad-target", "A target cannot be lowered in the sealed round.", product=product)
    winners = stack_wins(state.positions, product, clock_price)
    shortfall = state.board.targets[product] - state.supply()[product]
    for price, tranches in sorted(_offered_by_price(product, bids).items()):
        if shortfall <= 0:
            break
        winners += [Award(product, b, price, n) for b, n in draw.choose("tie", tranches, shortfall).items()]
        shortfall -= len(tranches)
    positions = {bidder: replace(position, must_offer=0) for bidder, position in state.positions.items()}
    return RoundEnd(Phase.CLOSED, state.board.targets, positions, tuple(winners))


def _offered_by_price(product: str, bids: dict[str, Bid]) -> dict[Decimal, list[Tranche]]:
    by_price = defaultdict(list)
    for bidder, bid in bids.items():
        prices = sorted(offer.price for offer in bid.offers or () for _ in range(offer.tranches))
        for n, price in enumerate(prices, start=1):
            by_price[price].append(Tranche(product, bidder, n))
    return by_price
