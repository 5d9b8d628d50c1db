"""Start an auction and end its rounds. The live site and replay both come through here."""

from dataclasses import replace

from bidding.engine.bids import check_bid, default_bid, has_default_bids
from bidding.engine.draw import Draw, Drawing
from bidding.engine.mechanisms import round_rules, rules_of
from bidding.engine.mechanisms.parts import Ending
from bidding.engine.refusal import Refusal
from bidding.engine.reservation import apply_reservation_prices
from bidding.engine.state import Board, Outcome, Phase, RoundEnd, State
from bidding.engine.terms import Bid, Decisions, Setup
from bidding.engine.ticks import tick_prices


def start(setup: Setup) -> State:
    return rules_of(setup.mechanism).start(setup)


def end_round(
    setup: Setup,
    state: State,
    confirmed: dict[str, Bid],
    decisions: Decisions | None = None,
    *,
    witness: list[Drawing] | None = None,
) -> Outcome:
    """Process one round from each bidder's last confirmed bid. Raises `Refusal` at the first fault."""
    decisions = decisions or Decisions()
    if state.board.phase is Phase.CLOSED:
        raise Refusal("auction-closed", f"The auction closed after round {state.board.round - 1}.")
    bids, defaulted = _counted_bids(state, confirmed)
    draw = Draw(setup.seed, state.board.round, witness)
    step = round_rules(state.board).end(Ending(setup, state, bids, defaulted, decisions.new_targets, draw))
    after = _next_state(setup, state.board, step, decisions)
    _assert_invariants(state, after)
    outcome = Outcome(state, after, bids, defaulted, step.moves)
    if step.phase is not Phase.CLOSED:
        return outcome
    awards, met = apply_reservation_prices(setup.products, step.winners)
    unfilled = dict(step.targets)
    for award in awards:
        unfilled[award.product] -= award.tranches
    assert min(unfilled.values()) >= 0, "no more is awarded than the target"
    return replace(outcome, awards=awards, unfilled=unfilled, reservation_met=met)


def _counted_bids(state: State, confirmed: dict[str, Bid]) -> tuple[dict[str, Bid], frozenset[str]]:
    bids = {}
    for bidder, bid in confirmed.items():
        try:
            if bidder not in state.positions:
                raise Refusal("unknown-bidder", f"This auction has no bidder {bidder!r}.")
            bids[bidder] = check_bid(state.board, state.positions[bidder], bid)
        except Refusal as refusal:
            refusal.bidder = bidder
            raise
    defaults = {
        bidder: default_bid(state.board, position)
        for bidder, position in state.positions.items()
        if bidder not in bids and position.is_due_to_bid(state.board) and has_default_bids(state.board)
    }
    return bids | defaults, frozenset(defaults)


def _next_state(setup: Setup, board: Board, step: RoundEnd, decisions: Decisions) -> State:
    """Every over-subscribed product ticks."""
    supply = State(board, step.positions).supply()
    excess = {p: supply[p] - target for p, target in step.targets.items() if supply[p] > target}
    ticks = tick_prices(
        board,
        decrements=setup.decrements,
        targets=step.targets,
        excess=excess,
        overrides=decisions.next_prices,
    )
    next_board = Board(
        mechanism=board.mechanism,
        round=board.round + 1,
        phase=step.phase,
        targets=step.targets,
        prices=board.prices | ticks,
        previous_prices=board.previous_prices | {product: board.prices[product] for product in ticks},
        ticked=tuple(ticks),
        quiet_rounds=step.quiet_rounds,
        ceilings=board.ceilings,
    )
    return State(next_board, step.positions)


def _assert_invariants(before: State, after: State) -> None:
    # Checked in production too: a fault here must hold the auction, not publish a wrong round.
    assert after.board.has_clock or not after.board.ticked, "only the clock ticks"
    for bidder, position in after.positions.items():
        assert position.eligibility <= before.positions[bidder].eligibility, "eligibility never grows"
