"""What a bid will do, and what a round did, in plain words."""

from collections.abc import Iterator
from dataclasses import dataclass

from bidding.engine.bids import previous_price
from bidding.engine.state import Board, Phase, Position
from bidding.engine.terms import Bid, Mechanism
from bidding.models import BidderResult
from formats.text import count, listed, money


@dataclass(frozen=True, slots=True)
class Review:
    remarks: list[str]
    warning: str = ""


def _tranches(number: int) -> str:
    return count(number, "tranche")


def review_bid(board: Board, position: Position, bid: Bid) -> Review:
    if board.phase is Phase.SEALED:
        return Review(list(_sealed_remarks(board, position)))
    given_up = position.eligibility - bid.total
    remarks = [
        f"You give up {_tranches(given_up)} of eligibility for good: it falls from {position.eligibility} "
        f"to {bid.total}."
        if given_up
        else f"You keep all your eligibility of {_tranches(position.eligibility)}."
    ]
    if board.mechanism is Mechanism.ROLLBACK:
        remarks += _rollback_remarks(board, position, bid)
    elif bid.total < position.total_held:
        remarks.append(_withdrawal_remark(board, position.total_held - bid.total, bid))
    warning = ""
    if bid.total == 0:
        warning = (
            "This bid is zero. It gives up all your eligibility, and you cannot come back into the auction."
        )
    elif 2 * given_up >= position.eligibility:
        warning = (
            f"This is a large drop: {given_up} of your {_tranches(position.eligibility)}. "
            "You cannot get them back in a later round."
        )
    return Review(remarks, warning)


def _rollback_remarks(board: Board, position: Position, bid: Bid) -> Iterator[str]:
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
        f"If this round falls short of the target, you must stand by the {_tranches(withdrawn)} that you "
        f"drop, at {money(previous_price(board))} or at a lower price that you name in a sealed round."
    )


def _sealed_remarks(board: Board, position: Position) -> Iterator[str]:
    yield (
        "The cheapest offers fill the shortfall, and each one that wins is paid its own price. "
        "Ties are drawn."
    )
    if position.total_held:
        (price,) = board.prices.values()
        yield (
            f"The {_tranches(position.total_held)} of your last clock bid stand at {money(price)}, "
            "whatever you offer."
        )


def explain_result(board: Board, result: BidderResult, *, closed: bool) -> Iterator[str]:
    position, moves = result.position, result.moves
    if result.defaulted:
        yield "You confirmed no bid, so the default bid was entered for you."
    for product, tranches in sorted(moves.rolled_back.items()):
        yield (
            f"{product} would have fallen short of its target, so {_tranches(tranches)} that you dropped "
            f"{'was' if tranches == 1 else 'were'} rolled back at {money(board.previous_prices[product])}."
        )
    for product, tranches in sorted(moves.switches_undone.items()):
        yield f"That rollback undid your switch of {_tranches(tranches)} to {product}."
    for product, tranches in sorted(moves.displaced.items()):
        yield f"On {product}, cheaper bids displaced {_tranches(tranches)} that you held at the higher price."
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
