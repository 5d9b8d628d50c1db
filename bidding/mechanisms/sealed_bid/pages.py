"""The clock rounds, and the sealed round that may follow them."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from bidding.engine.bids import previous_price
from bidding.engine.state import BidderState, Board, Phase
from bidding.engine.terms import Bid, SealedOffer
from bidding.mechanisms.clock.explanations import explain_result, fills_a_shortfall, in_tranches
from bidding.mechanisms.clock.pages import clock_round, templates
from bidding.mechanisms.clock.sheets import history_sheet
from bidding.mechanisms.page_parts import BidReview, Pages, RoundPages
from bidding.mechanisms.sealed_bid.form import SealedBidForm
from bidding.website.screen.bid_warnings import unlikely_prices
from bidding.website.sheets import TRANCHES_COLUMN, number_in, sheet_of_columns, tranches_in
from formats.reading.records import Column, SheetRow
from formats.values.text import money
from formats.values.units import DOLLARS_A_MWH
from tenants.safeguards.warnings import InputWarning

_OFFER_PRICE = Column("price", "Price", also=("offer", "offer price"), numeric=True, unit=DOLLARS_A_MWH)


def _clock_remarks(board: Board, position: BidderState, bid: Bid) -> Iterator[str]:
    if (dropped := position.total_held - bid.total) > 0:
        yield (
            f"If this round falls short of the tranche target, you may still win the {in_tranches(dropped)} "
            f"that you drop, at {money(previous_price(board))} or at a lower price that you name in a "
            "sealed final round."
        )


def _why_won(last: Board, position: BidderState, product: str, price: Decimal, tranches: int) -> str:
    clock, held = last.prices[product], position.held(product)
    if price == clock and tranches <= held:
        return "Your last clock bid, at that round's announced price."
    if last.phase is not Phase.SEALED:
        return (
            f"Supply fell short at {money(clock)}, so tranches that you dropped win at the previous "
            "announced price."
        )
    if price == clock and held:
        return f"Your last clock bid of {held}, and a sealed offer at the same price."
    return "A sealed offer, paid its own price."


def _read_sheet(board: Board, rows: Sequence[SheetRow]) -> Bid:
    return Bid(offers=tuple(SealedOffer(tranches_in(row), number_in(row, _OFFER_PRICE)) for row in rows))


def _review(board: Board, position: BidderState, bid: Bid) -> BidReview:
    return BidReview(list(_sealed_remarks(board, position)), " ".join(unlikely_prices(board, bid)))


def _sealed_remarks(board: Board, position: BidderState) -> Iterator[str]:
    yield (
        "The lowest offers fill the shortfall, and each winning offer is paid its own price. A random "
        "draw breaks ties."
    )
    if position.total_held:
        (price,) = board.prices.values()
        yield (
            f"Your last clock bid of {in_tranches(position.total_held)} stands at {money(price)}, "
            "whatever you offer."
        )


def _warnings(board: Board, position: BidderState, bid: Bid) -> list[InputWarning]:
    return [InputWarning("price-far", text, "offers") for text in unlikely_prices(board, bid)]


def _default_in_words(board: Board, position: BidderState) -> str:
    offered = in_tranches(position.must_offer)
    return f"the default bid offers your {offered} at {money(previous_price(board))}."


def _why_no_bid(position: BidderState) -> str:
    if position.total_held:
        return "You dropped no tranches in the last clock round, so no offer is due. Your bid stands."
    return "You have nothing to bid in this round."


_SEALED_ROUND = RoundPages(
    title="Round {number} (sealed)",
    bid_title="Your sealed offers",
    label="Sealed round",
    form=SealedBidForm,
    entry_template="bidding/mechanisms/sealed_bid/entry.html",
    total_template="bidding/mechanisms/sealed_bid/total.html",
    sheet=sheet_of_columns(
        columns=(TRANCHES_COLUMN, _OFFER_PRICE),
        template=lambda view, board: [[view.position.must_offer, previous_price(board)]],
        read=_read_sheet,
    ),
    api_example=("Sealed round", {"round": 6, "offers": [{"tranches": 2, "price": "60.50"}]}),
    review=_review,
    warnings=_warnings,
    default_in_words=_default_in_words,
    why_no_bid=_why_no_bid,
    why_won=_why_won,
    stake_heading="Tranches to price",
    stake=lambda position: position.must_offer,
)
PAGES = Pages(
    rounds={
        Phase.CLOCK: clock_round(fills_a_shortfall(_clock_remarks), _why_won),
        Phase.SEALED: _SEALED_ROUND,
    },
    templates=templates(
        guide="bidding/mechanisms/sealed_bid/guide_pdf.html",
        backup_form="bidding/mechanisms/sealed_bid/backup_form_pdf.html",
    ),
    explain_result=explain_result,
    history_sheet=history_sheet,
    # Each sealed offer is paid its own price, so no one price clears.
    paid_heading="Price paid",
)
