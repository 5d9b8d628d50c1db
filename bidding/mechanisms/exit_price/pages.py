"""A clock round that also takes an exit price."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from django import forms

from bidding.engine.bids import previous_price
from bidding.engine.state import BidderState, Board, Phase
from bidding.engine.terms import Bid
from bidding.mechanisms.clock.explanations import explain_result, fills_a_shortfall, in_tranches
from bidding.mechanisms.clock.pages import clock_round, templates
from bidding.mechanisms.clock.sheets import COLUMNS, held_rows, history_sheet, read_tranches, without_totals
from bidding.mechanisms.page_parts import Pages
from bidding.website.bid_forms import price_field
from bidding.website.bidder_view import BidderView
from bidding.website.sheets import number_in, sheet_of_columns
from formats.reading.records import Column, SheetRow
from formats.values.text import money
from formats.values.units import DOLLARS_A_MWH

_EXIT_PRICE = Column(
    "exit_price", "Exit price", required=False, numeric=True, unit=DOLLARS_A_MWH, clues=("exit", "withdrawf")
)


def _exit_price_field(view: BidderView, start: Bid | None) -> dict[str, forms.Field]:
    board = view.board
    assert board is not None
    if board.round == 1:
        return {}
    help_text = (
        f"Required if you bid fewer than the {view.position.total_held} you hold: the lowest price at which "
        f"you would serve the tranches that you withdraw. It must be above {money(view.lines[0].price)} "
        f"and at most {money(previous_price(board))}."
    )
    initial = start and start.exit_price
    return {"exit_price": price_field("Exit price, $/MWh", initial=initial, help_text=help_text)}


def _read_sheet(board: Board, rows: Sequence[SheetRow]) -> Bid:
    tranches = read_tranches(board, rows).tranches
    (row,) = without_totals(board, rows)
    return Bid(tranches, number_in(row, _EXIT_PRICE) if _EXIT_PRICE.key in row.cells else None)


def _remarks(board: Board, position: BidderState, bid: Bid) -> Iterator[str]:
    if bid.exit_price is not None:
        withdrawn = in_tranches(position.total_held - bid.total)
        yield (
            f"You withdraw {withdrawn} with an exit price of {money(bid.exit_price)}. If this round falls "
            "short of the tranche target, you may still win what you withdrew, at that price or higher."
        )


def _why_won(last: Board, position: BidderState, product: str, price: Decimal, tranches: int) -> str:
    clock, withdrawn = last.prices[product], tranches - position.held(product)
    if price == clock:
        return "The announced price of the final round."
    extra = f" This includes {in_tranches(withdrawn)} that you withdrew." if withdrawn > 0 else ""
    return (
        f"Supply fell short at {money(clock)}, so the highest exit price needed is the clearing price.{extra}"
    )


_ROUND = replace(
    clock_round(fills_a_shortfall(_remarks), _why_won),
    more_fields=_exit_price_field,
    sheet=sheet_of_columns(
        columns=(*COLUMNS, _EXIT_PRICE),
        template=lambda view, board: [[*row, None] for row in held_rows(view, board)],
        read=_read_sheet,
    ),
    api_example=("Withdrawal with an exit price", {"round": 3, "tranches": {"P1": 2}, "exit_price": "61.40"}),
)
PAGES = Pages(
    rounds={Phase.CLOCK: _ROUND},
    templates=templates(
        guide="bidding/mechanisms/exit_price/guide_pdf.html",
        backup_form="bidding/mechanisms/exit_price/backup_form_pdf.html",
    ),
    explain_result=explain_result,
    history_sheet=history_sheet,
    tells_clearing_price=True,
)
