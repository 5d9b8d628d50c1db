"""What a clock bid will do, and what a round did, in plain words."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from bidding.engine.bids import default_bid
from bidding.engine.state import BidderState, Board
from bidding.engine.terms import Bid
from bidding.mechanisms.page_parts import BidReview
from bidding.models import BidderResult
from bidding.website.screen.bid_warnings import unlikely_prices
from formats.values.text import count, listed, money
from tenants.safeguards.warnings import InputWarning

_MOST_CHANGES_NAMED = 4


@dataclass(frozen=True, slots=True, kw_only=True)
class Dropping:
    """What a mechanism says about the tranches that a bidder drops."""

    # Whether they can come back, with their eligibility, while the clock goes on.
    can_return: bool
    remarks: Callable[[Board, BidderState, Bid], Iterator[str]]
    after_a_zero_bid: str
    # Follows "the default bid drops", given the tranches that it keeps and those held.
    by_default: Callable[[int, int], str]


def fills_a_shortfall(remarks: Callable[[Board, BidderState, Bid], Iterator[str]]) -> Dropping:
    """Dropped tranches are gone, unless that very round falls short and ends the clock."""
    return Dropping(
        can_return=False,
        remarks=remarks,
        after_a_zero_bid="You then win nothing, unless this round falls short of the tranche target.",
        by_default=lambda *_: "all your tranches. They may still win if supply falls short.",
    )


def in_tranches(number: int) -> str:
    return count(number, "tranche")


def review(dropping: Dropping, board: Board, position: BidderState, bid: Bid) -> BidReview:
    effect = _effect_on_eligibility(dropping, position, bid)
    remarks = [effect, *dropping.remarks(board, position, bid)]
    warning = " ".join(each.message for each in warnings(dropping, board, position, bid))
    return BidReview(remarks, warning, _changes(board, position, bid), effect)


def warnings(dropping: Dropping, board: Board, position: BidderState, bid: Bid) -> list[InputWarning]:
    code = "large-drop" if bid.total else "zero-bid"
    return [
        *(InputWarning(code, text, "tranches") for text in _large_drop(dropping, position, bid)),
        *(InputWarning("price-far", text, "exit_price") for text in unlikely_prices(board, bid)),
    ]


def _changes(board: Board, position: BidderState, bid: Bid) -> str:
    if board.round == 1:
        products = sum(map(bool, bid.tranches.values()))
        return f"You bid {in_tranches(bid.total)} on {count(products, 'product')}."
    changed = [
        f"{product} {position.held(product)} → {tranches}"
        for product, tranches in sorted(bid.tranches.items())
        if tranches != position.held(product)
    ]
    if len(changed) > _MOST_CHANGES_NAMED:
        return f"You change {len(changed)} products, which are highlighted."
    return f"You change {listed(changed)}." if changed else "You bid the same tranches that you hold."


def _effect_on_eligibility(dropping: Dropping, position: BidderState, bid: Bid) -> str:
    """js/entry.js says the same as a bid is typed."""
    given_up = position.eligibility - bid.total
    if not given_up:
        return "You give up no eligibility."
    dropped = position.total_held - bid.total if dropping.can_return else 0
    gives_up = f"You give up {in_tranches(given_up)} of eligibility"
    if dropped <= 0:
        return f"{gives_up} permanently."
    if dropped >= given_up:
        return f"{gives_up}, unless rolled back."
    return f"{gives_up}; a rollback could return {dropped}."


def _large_drop(dropping: Dropping, position: BidderState, bid: Bid) -> Iterator[str]:
    given_up = position.eligibility - bid.total
    if bid.total == 0:
        after = dropping.after_a_zero_bid if position.total_held else "You will be out of the auction."
        yield f"This bid is zero and gives up all your eligibility. {after}"
    elif 2 * given_up >= position.eligibility:
        yield (
            f"This is a large reduction: {given_up} of your {in_tranches(position.eligibility)} of "
            "eligibility."
        )


def default_in_words(dropping: Dropping, board: Board, position: BidderState) -> str:
    kept, held = default_bid(board, position).total, position.total_held
    if not held:
        return "the default bid is zero and puts you out of the auction."
    lapse = f" Free eligibility of {position.free} lapses." if position.free else ""
    if kept == held:
        return f"the default bid keeps the {in_tranches(held)} that you hold.{lapse}"
    return f"the default bid drops {dropping.by_default(kept, held)}{lapse}"


def explain_result(board: Board, result: BidderResult, closed: bool, barred: bool) -> Iterator[str]:
    position, moves = result.position, result.moves
    if result.defaulted and barred:
        yield "A sanction barred your company from bidding, so the default bid was entered for you."
    elif result.defaulted:
        yield "You did not confirm a bid, so the default bid was entered for you."
    for product, tranches in sorted(moves.rolled_back.items()):
        yield (
            f"{product} would have fallen short of its tranche target, so {in_tranches(tranches)} that "
            "you dropped "
            f"{'was' if tranches == 1 else 'were'} rolled back at {money(board.previous_prices[product])}."
        )
    if undone := [f"{in_tranches(n)} to {product}" for product, n in sorted(moves.switches_undone.items())]:
        yield f"That rollback undid your switch of {listed(undone)}."
    for product, tranches in sorted(moves.displaced.items()):
        yield (
            f"{product} had more supply than its tranche target, which displaced "
            f"{in_tranches(tranches)} that you held "
            "at the higher price."
        )
    if closed:
        return
    if position.free:
        yield (
            f"You have {in_tranches(position.free)} of free eligibility. Free eligibility lapses "
            "unless you bid it, on any product, in the next round."
        )
    if position.must_offer:
        yield (
            "Supply fell short of the tranche target. In the sealed final round, enter an offer for "
            f"the {in_tranches(position.must_offer)} that you dropped."
        )
    elif result.bid is not None and not position.can_win:
        yield "You have no eligibility left, so you are out of the auction."
