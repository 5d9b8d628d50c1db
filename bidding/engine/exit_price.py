"""The `exit-price` mechanism: withdrawals name a last price, and one price clears for all."""

from collections import Counter, defaultdict
from decimal import Decimal

from bidding.engine.draw import Draw, Tranche, numbered
from bidding.engine.single import clock_round, stack_wins
from bidding.engine.state import Award, RoundEnd, State
from bidding.engine.terms import Bid


def end_round(
    state: State, bids: dict[str, Bid], *, draw: Draw, new_targets: dict[str, int], defaulted: frozenset[str]
) -> RoundEnd:
    clock = clock_round(state, bids, new_targets)
    if clock.shortfall < 0:
        return clock.go_on()
    # Keyed by exit price, then named before default.
    withdrawn: defaultdict[tuple[Decimal, bool], list[Tranche]] = defaultdict(list)
    for bidder, count in clock.dropped.items():
        exit_price = bids[bidder].exit_price
        assert exit_price is not None, "every withdrawal has an exit price"
        withdrawn[exit_price, bidder in defaulted] += numbered(clock.product, bidder, count)
    price = clock.price
    taken: Counter[str] = Counter()
    for (exit_price, _), tranches in sorted(withdrawn.items()):
        if taken.total() == clock.shortfall:
            break
        taken += draw.choose("tie", tranches, clock.shortfall - taken.total())
        price = exit_price
    retained = [Award(clock.product, bidder, price, count) for bidder, count in taken.items()]
    return clock.close(stack_wins(clock.positions, clock.product, price) + retained)
