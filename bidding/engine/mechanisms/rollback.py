"""The end-of-round procedure of the `rollback` mechanism, step by step as docs/reference/rules.md has it."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from bidding.engine.draw import Draw, Tranche, numbered
from bidding.engine.mechanisms import clock
from bidding.engine.mechanisms.labels import label
from bidding.engine.mechanisms.parts import Ending, MechanismRules
from bidding.engine.state import Award, BidderState, Lots, Moves, Phase, RoundEnd, State
from bidding.engine.targets import lower_targets
from bidding.engine.terms import Bid, ClosingRule


class Stack:
    """One product's tranches while the procedure works on them, by bidder."""

    def __init__(self, price: Decimal, higher_price: Decimal) -> None:
        self.price = price
        self.higher_price = higher_price
        self.at_price: defaultdict[str, int] = defaultdict(int)
        self.at_higher_price: defaultdict[str, int] = defaultdict(int)
        self.dropped: dict[str, int] = {}
        self.size = 0


def end_round(
    state: State,
    bids: dict[str, Bid],
    *,
    draw: Draw,
    new_targets: dict[str, int],
    closing: ClosingRule | None,
) -> RoundEnd:
    moves: defaultdict[str, Moves] = defaultdict(Moves)
    stacks = stack_bids(state, bids)
    roll_back(state, bids, stacks, draw, moves)
    targets = lower_targets(state.board.targets, new_targets)
    displace(stacks, targets, draw, moves)
    positions = eligibilities(state, stacks, targets, moves)
    over_subscribed = any(stack.size > targets[product] for product, stack in stacks.items())
    quiet_rounds = 0 if over_subscribed else state.board.quiet_rounds + 1
    if closes(quiet_rounds, positions, targets, closing):
        return RoundEnd(Phase.CLOSED, targets, positions, winners(positions), dict(moves), quiet_rounds)
    return RoundEnd(Phase.CLOCK, targets, positions, (), dict(moves), quiet_rounds)


def stack_bids(state: State, bids: dict[str, Bid]) -> dict[str, Stack]:
    """Everything bid is at the current price, but for higher-priced tranches that stay."""
    board = state.board
    stacks = {p: Stack(price, board.previous_prices.get(p, price)) for p, price in board.prices.items()}
    ticked = set(board.ticked)
    for bidder, bid in bids.items():
        held = state.positions[bidder].lots
        for product, quantity in bid.tranches.items():
            stack, lots = stacks[product], held.get(product)
            staying = 0
            if lots and product in ticked:
                if (dropped := sum(lots.values()) - quantity) > 0:
                    stack.dropped[bidder] = dropped
            elif lots and stack.higher_price > stack.price:
                staying = lots.get(stack.higher_price, 0)
            if staying:
                stack.at_higher_price[bidder] = staying
            if quantity > staying:
                stack.at_price[bidder] = quantity - staying
            stack.size += quantity
    return stacks


def roll_back(
    state: State, bids: dict[str, Bid], stacks: dict[str, Stack], draw: Draw, moves: defaultdict[str, Moves]
) -> None:
    """Steps 1 and 2. Tickets are drawn only for a queue that is needed, and whose order matters."""
    targets = state.board.targets
    labels: dict[str, dict[Tranche, str | None]] = {}

    def queue(product: str) -> Iterator[tuple[str, str | None]]:
        dropped: list[Tranche] = []
        for bidder, count in stacks[product].dropped.items():
            if bidder not in labels:
                labels[bidder] = label(draw, bidder, state.positions[bidder], bids[bidder])
            dropped += numbered(product, bidder, count)
        for switched in (False, True):
            same_class = [t for t in dropped if (labels[t.bidder][t] is not None) == switched]
            fates = {(tranche.bidder, labels[tranche.bidder][tranche]) for tranche in same_class}
            all_return = len(same_class) <= targets[product] - stacks[product].size
            for tranche in same_class if len(fates) < 2 or all_return else draw.order("rollback", same_class):
                yield tranche.bidder, labels[tranche.bidder][tranche]

    queues = {product: queue(product) for product in stacks}
    to_visit = list(stacks)
    while to_visit:
        product = to_visit.pop()
        stack = stacks[product]
        while stack.size < targets[product] and (returning := next(queues[product], None)):
            bidder, went_to = returning
            stack.at_higher_price[bidder] += 1
            stack.size += 1
            _count(moves[bidder].rolled_back, product)
            if went_to is not None:
                stacks[went_to].at_price[bidder] -= 1
                stacks[went_to].size -= 1
                _count(moves[bidder].switches_undone, went_to)
                to_visit.append(went_to)


def displace(
    stacks: dict[str, Stack], targets: dict[str, int], draw: Draw, moves: defaultdict[str, Moves]
) -> None:
    """Step 4. Excess pushes out higher-priced tranches, which become free eligibility."""
    for product, stack in stacks.items():
        excess = stack.size - targets[product]
        if excess <= 0:
            continue
        higher = [t for b, count in stack.at_higher_price.items() for t in numbered(product, b, count)]
        for bidder, count in draw.choose("displace", higher, excess).items():
            stack.at_higher_price[bidder] -= count
            stack.size -= count
            moves[bidder].displaced[product] = count


def eligibilities(
    state: State, stacks: dict[str, Stack], targets: dict[str, int], moves: dict[str, Moves]
) -> dict[str, BidderState]:
    """Step 5."""
    lots: dict[str, dict[str, Lots]] = {bidder: {} for bidder in state.positions}
    in_stacks = dict.fromkeys(state.positions, 0)
    for product, stack in stacks.items():
        # Equal holdings share one value, which nothing ever changes: a large round is mostly allocation.
        alike: dict[int, Lots] = {}
        for bidder, count in stack.at_price.items():
            if count:
                lots[bidder][product] = alike.get(count) or alike.setdefault(count, {stack.price: count})
                in_stacks[bidder] += count
        for bidder, count in stack.at_higher_price.items():
            if count:
                lots[bidder][product] = lots[bidder].get(product, {}) | {stack.higher_price: count}
                in_stacks[bidder] += count
    ceiling = sum(targets.values())
    positions = {}
    for bidder, held in in_stacks.items():
        displaced = sum(moves[bidder].displaced.values()) if bidder in moves else 0
        eligibility = min(held + displaced, ceiling)
        positions[bidder] = BidderState(eligibility, max(0, eligibility - held), lots[bidder])
    return positions


def closes(
    quiet_rounds: int, positions: dict[str, BidderState], targets: dict[str, int], closing: ClosingRule | None
) -> bool:
    """Step 6."""
    if not quiet_rounds:
        return False
    free = sum(position.free for position in positions.values())
    return free == 0 or (
        closing is not None
        and quiet_rounds >= closing.quiet_rounds
        and free * 100 <= closing.free_percent * sum(targets.values())
    )


def winners(positions: dict[str, BidderState]) -> tuple[Award, ...]:
    """Each product's whole stack wins, at the highest price in it."""
    highest: dict[str, Decimal] = {}
    for position in positions.values():
        for product, lots in position.lots.items():
            highest[product] = max(highest.get(product, Decimal(0)), *lots)
    return tuple(
        Award(product, bidder, highest[product], position.held(product))
        for bidder, position in positions.items()
        for product in position.lots
    )


def _count(tranches: dict[str, int], product: str) -> None:
    tranches[product] = tranches.get(product, 0) + 1


def _end(ending: Ending) -> RoundEnd:
    return end_round(
        ending.state,
        ending.bids,
        draw=ending.draw,
        new_targets=ending.new_targets,
        closing=ending.setup.closing,
    )


RULES = MechanismRules(
    start=clock.start,
    rounds={Phase.CLOCK: clock.round_rules(_end)},
    record=clock.RECORD,
)
