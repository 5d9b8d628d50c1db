"""What bidders are told about switches and rollbacks."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from bidding.engine.state import BidderState, Board, Phase
from bidding.engine.terms import Bid
from bidding.mechanisms.clock.explanations import Dropping, explain_result, in_tranches
from bidding.mechanisms.clock.pages import clock_round, templates
from bidding.mechanisms.clock.sheets import history_sheet
from bidding.mechanisms.page_parts import Pages
from formats.values.text import listed, money


def _remarks(board: Board, position: BidderState, bid: Bid) -> Iterator[str]:
    changes = {
        product: quantity - position.held(product) for product, quantity in sorted(bid.tranches.items())
    }
    dropped = {product: -change for product, change in changes.items() if change < 0}
    added = {product: change for product, change in changes.items() if change > 0}
    switched = min(sum(dropped.values()), sum(added.values()))
    if switched:
        yield f"You switch {in_tranches(switched)} from {listed(dropped)} to {listed(added)}."
    free_bid = min(position.free, sum(added.values()) - switched)
    if free_bid:
        yield f"You use {free_bid} of your free eligibility."
    if position.free > free_bid:
        yield f"Free eligibility that you do not bid lapses: {in_tranches(position.free - free_bid)}."
    if dropped:
        at_risk = (f"up to {n} on {p} at {money(board.previous_prices[p])}" for p, n in dropped.items())
        undoing = (
            " A switched tranche that is rolled back is removed from its new product." if switched else ""
        )
        yield (
            "If a product falls short of its tranche target, tranches that you drop may be rolled "
            f"back and could win: {listed(at_risk)}.{undoing}"
        )


def _dropped_by_default(kept: int, held: int) -> str:
    dropped = f"{held - kept} of the" if kept else "all"
    return f"{dropped} {held} that you hold, unless rolled back."


def _why_won(last: Board, position: BidderState, product: str, price: Decimal, tranches: int) -> str:
    clock = last.prices[product]
    if price == clock:
        return "The announced price of the final round."
    return f"The final announced price was {money(clock)}, but rolled-back tranches set the clearing price."


_DROPPING = Dropping(
    can_return=True,
    remarks=_remarks,
    after_a_zero_bid="You are then out of the auction, unless tranches are rolled back to you.",
    by_default=_dropped_by_default,
)
_ROUND = replace(clock_round(_DROPPING, _why_won), total_template="bidding/mechanisms/rollback/total.html")
PAGES = Pages(
    rounds={Phase.CLOCK: _ROUND},
    templates=templates(guide="bidding/mechanisms/rollback/guide_pdf.html"),
    explain_result=explain_result,
    history_sheet=history_sheet,
)
