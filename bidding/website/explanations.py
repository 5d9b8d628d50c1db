"""What a bid will do, and what a round did, in plain words."""

from collections.abc import Iterator
from dataclasses import dataclass

from bidding.engine.bids import previous_price
from bidding.engine.state import BidderState, Board, Phase
from bidding.engine.terms import Bid, Mechanism
from bidding.models import BidderResult
from bidding.website.screen.bid_warnings import unlikely_prices
from formats.values.text import count, listed, money
from tenants.safeguards.warnings import InputWarning

_MOST_CHANGES_NAMED = 4


@dataclass(frozen=True, slots=True)
class BidReview:
    remarks: list[str]
    warning: str = ""
    # What differs from the last round, and what becomes of eligibility.
    changes: str = ""
    effect: str = ""


def _tranches(number: int) -> str:
    return count(number, "tranche")


def review_bid(board: Board, position: BidderState, bid: Bid) -> BidReview:
    warnings = list(unlikely_prices(board, bid))
    if board.phase is Phase.SEALED:
        return BidReview(list(_sealed_remarks(board, position)), " ".join(warnings))
    effect = _effect_on_eligibility(board, position, bid)
    remarks = [effect]
    if board.mechanism is Mechanism.ROLLBACK:
        remarks += _rollback_remarks(board, position, bid)
    elif bid.total < position.total_held:
        remarks.append(_withdrawal_remark(board, position.total_held - bid.total, bid))
    warning = " ".join([*_large_drop(board, position, bid), *warnings])
    return BidReview(remarks, warning, _changes(board, position, bid), effect)


def bid_warnings(board: Board, position: BidderState, bid: Bid) -> list[InputWarning]:
    """The review's warning, for a program."""
    is_sealed = board.phase is Phase.SEALED
    drops = () if is_sealed else _large_drop(board, position, bid)
    return [
        *(InputWarning("large-drop" if bid.total else "zero-bid", text, "tranches") for text in drops),
        *(
            InputWarning("price-far", text, "offers" if is_sealed else "exit_price")
            for text in unlikely_prices(board, bid)
        ),
    ]


def _changes(board: Board, position: BidderState, bid: Bid) -> str:
    if board.round == 1:
        return f"You bid {_tranches(bid.total)} on {count(sum(map(bool, bid.tranches.values())), 'product')}."
    changed = [
        f"{product} {position.held(product)} → {tranches}"
        for product, tranches in sorted(bid.tranches.items())
        if tranches != position.held(product)
    ]
    if len(changed) > _MOST_CHANGES_NAMED:
        return f"You change {len(changed)} products, which are marked."
    return f"You change {listed(changed)}." if changed else "You bid just what you hold."


def _effect_on_eligibility(board: Board, position: BidderState, bid: Bid) -> str:
    """js/entry.js says the same as a bid is typed."""
    given_up = position.eligibility - bid.total
    if not given_up:
        return "You give up no eligibility."
    dropped = position.total_held - bid.total if board.mechanism is Mechanism.ROLLBACK else 0
    gives_up = f"You give up {_tranches(given_up)} of eligibility"
    if dropped <= 0:
        return f"{gives_up} for good."
    if dropped >= given_up:
        return f"{gives_up}, unless rolled back."
    return f"{gives_up}; a rollback could return {dropped}."


def _large_drop(board: Board, position: BidderState, bid: Bid) -> Iterator[str]:
    given_up = position.eligibility - bid.total
    if bid.total == 0:
        if not position.total_held:
            after = "It puts you out of the auction."
        elif board.mechanism is Mechanism.ROLLBACK:
            after = "You are then out of the auction, unless tranches are rolled back to you."
        else:
            after = "You then win nothing, unless this round falls short of the target."
        yield f"This bid is zero, and gives up all your eligibility. {after}"
    elif 2 * given_up >= position.eligibility:
        yield f"This is a large drop: {given_up} of your {_tranches(position.eligibility)} of eligibility."


def _rollback_remarks(board: Board, position: BidderState, bid: Bid) -> Iterator[str]:
    changes = {
        product: quantity - position.held(product) for product, quantity in sorted(bid.tranches.items())
    }
    dropped = {product: -change for product, change in changes.items() if change < 0}
    added = {product: change for product, change in changes.items() if change > 0}
    switched = min(sum(dropped.values()), sum(added.values()))
    if switched:
        yield f"You switch {_tranches(switched)} from {listed(dropped)} to {listed(added)}."
    free_bid = min(position.free, sum(added.values()) - switched)
    if free_bid:
        yield f"You use {free_bid} of your free eligibility."
    if position.free > free_bid:
        yield f"Free eligibility that you do not bid lapses: {_tranches(position.free - free_bid)}."
    if dropped:
        at_risk = (f"up to {n} on {p} at {money(board.previous_prices[p])}" for p, n in dropped.items())
        undoing = " A switched tranche that is rolled back leaves the product it went to." if switched else ""
        yield (
            "If a product falls short of its target, tranches that you drop may be rolled back, "
            f"and could win: {listed(at_risk)}.{undoing}"
        )


def _withdrawal_remark(board: Board, withdrawn: int, bid: Bid) -> str:
    if bid.exit_price is not None:
        return (
            f"You withdraw {_tranches(withdrawn)} with an exit price of {money(bid.exit_price)}. If this "
            "round falls short of the target, you may still win them, at that price or higher."
        )
    return (
        f"If this round falls short of the target, you may still win the {_tranches(withdrawn)} that you "
        f"drop, at {money(previous_price(board))} or at a lower price that you name in a sealed round."
    )


def _sealed_remarks(board: Board, position: BidderState) -> Iterator[str]:
    yield (
        "The cheapest offers fill the shortfall, and each one that wins is paid its own price. "
        "Ties are drawn."
    )
    if position.total_held:
        (price,) = board.prices.values()
        yield (
            f"Your last clock bid of {_tranches(position.total_held)} stands at {money(price)}, "
            "whatever you offer."
        )


def explain_result(
    board: Board, result: BidderResult, *, closed: bool, barred: bool = False
) -> Iterator[str]:
    position, moves = result.position, result.moves
    if result.defaulted and barred:
        yield "A sanction barred your company from bidding, so the default bid was entered for you."
    elif result.defaulted:
        yield "You confirmed no bid, so the default bid was entered for you."
    for product, tranches in sorted(moves.rolled_back.items()):
        yield (
            f"{product} would have fallen short of its target, so {_tranches(tranches)} that you dropped "
            f"{'was' if tranches == 1 else 'were'} rolled back at {money(board.previous_prices[product])}."
        )
    if undone := [f"{_tranches(n)} to {product}" for product, n in sorted(moves.switches_undone.items())]:
        yield f"That rollback undid your switch of {listed(undone)}."
    for product, tranches in sorted(moves.displaced.items()):
        yield (
            f"{product} had more than its target, which displaced {_tranches(tranches)} that you held "
            "at the higher price."
        )
    if closed:
        return
    if position.free:
        yield f"You have {position.free} of free eligibility: bid it on any product next round, or it lapses."
    if position.must_offer:
        yield (
            f"Supply fell short of the target. You price the {_tranches(position.must_offer)} you "
            "dropped in a sealed round."
        )
    elif result.bid is not None and not position.can_win:
        yield "You have no eligibility left, so you are out of the auction."
