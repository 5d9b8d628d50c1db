"""The `exit-price` mechanism: withdrawals name a last price, and one price clears for all."""

from collections import Counter, defaultdict
from dataclasses import replace
from decimal import Decimal

from bidding.engine.bids import previous_price
from bidding.engine.draw import Draw, Tranche, numbered
from bidding.engine.mechanisms import clock
from bidding.engine.mechanisms.parts import Ending, MechanismRules
from bidding.engine.mechanisms.single import clock_round, stack_wins
from bidding.engine.money import round_half_up
from bidding.engine.refusal import Refusal
from bidding.engine.state import Award, BidderState, Board, Phase, RoundEnd, State
from bidding.engine.terms import Bid


def _check_bid(board: Board, position: BidderState, bid: Bid) -> Bid:
    legal = clock.check_bid(board, position, replace(bid, exit_price=None))
    if legal.total >= position.total_held:
        return legal if bid.exit_price is None else clock.check_bid(board, position, bid)
    return Bid(legal.tranches, _check_exit_price(board, position, bid))


def _check_exit_price(board: Board, position: BidderState, bid: Bid) -> Decimal:
    (price,) = board.prices.values()
    allowed = f"above ${price} and at most ${previous_price(board)}"
    if bid.exit_price is None:
        withdrawn = position.total_held - bid.total
        raise Refusal(
            "bad-exit-price",
            f"You are withdrawing {withdrawn} of your tranches, so enter an exit price {allowed}.",
        )
    exit_price = round_half_up(bid.exit_price)
    if not price < exit_price <= previous_price(board):
        raise Refusal("bad-exit-price", f"The exit price must be {allowed}. You entered ${exit_price}.")
    return exit_price


def _default_bid(board: Board, position: BidderState) -> Bid:
    exit_price = previous_price(board) if position.total_held else None
    return Bid(clock.default_bid(board, position).tranches, exit_price)


def end_round(
    state: State, bids: dict[str, Bid], *, draw: Draw, new_targets: dict[str, int], defaulted: frozenset[str]
) -> RoundEnd:
    last = clock_round(state, bids, new_targets)
    if last.shortfall < 0:
        return last.go_on()
    # Keyed by exit price, then named before default.
    withdrawn: defaultdict[tuple[Decimal, bool], list[Tranche]] = defaultdict(list)
    for bidder, count in last.dropped.items():
        exit_price = bids[bidder].exit_price
        assert exit_price is not None, "every withdrawal has an exit price"
        withdrawn[exit_price, bidder in defaulted] += numbered(last.product, bidder, count)
    price = last.price
    taken: Counter[str] = Counter()
    for (exit_price, _), tranches in sorted(withdrawn.items()):
        if taken.total() == last.shortfall:
            break
        taken += draw.choose("tie", tranches, last.shortfall - taken.total())
        price = exit_price
    retained = [Award(last.product, bidder, price, count) for bidder, count in taken.items()]
    return last.close(stack_wins(last.positions, last.product, price) + retained)


def _end(ending: Ending) -> RoundEnd:
    return end_round(
        ending.state,
        ending.bids,
        draw=ending.draw,
        new_targets=ending.new_targets,
        defaulted=ending.defaulted,
    )


RULES = MechanismRules(
    start=clock.start,
    rounds={Phase.CLOCK: clock.round_rules(_end, check_bid=_check_bid, default_bid=_default_bid)},
    record=clock.RECORD,
)
