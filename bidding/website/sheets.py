"""A bid from a sheet, its template, and a bidder's history as one."""

import re
from decimal import Decimal

from bidding.engine.bids import previous_price
from bidding.engine.state import Board, Phase
from bidding.engine.terms import Bid, Mechanism, SealedOffer
from bidding.website.bidder_view import BidderView
from formats.errors import Unreadable
from formats.reading.records import Column, SheetRow, read_rows
from formats.values.cells import text_of
from formats.values.text import listed
from formats.values.units import DOLLARS_A_MWH, TRANCHES
from formats.writing.spreadsheets import Sheet, Value

_PRODUCT = Column("product", "Product", also=("code", "product code"))
_TRANCHES = Column(
    "tranches", "Tranches", also=("bid", "quantity", "tranches bid"), numeric=True, unit=TRANCHES
)
_EXIT_PRICE = Column(
    "exit_price", "Exit price", required=False, numeric=True, unit=DOLLARS_A_MWH, clues=("exit", "withdraw")
)
_OFFER_PRICE = Column("price", "Price", also=("offer", "offer price"), numeric=True, unit=DOLLARS_A_MWH)


def _columns(board: Board) -> list[Column]:
    if board.phase is Phase.SEALED:
        return [_TRANCHES, _OFFER_PRICE]
    return [_PRODUCT, _TRANCHES, *([_EXIT_PRICE] if board.mechanism is Mechanism.EXIT_PRICE else [])]


def bid_template(view: BidderView, board: Board) -> Sheet:
    header = [column.heading for column in _columns(board)]
    if board.phase is Phase.SEALED:
        return Sheet("Bid", header, [[view.position.must_offer, previous_price(board)]])
    blanks = [None] * (len(header) - 2)
    return Sheet("Bid", header, [[line.product.code, line.held, *blanks] for line in view.lines])


def read_pasted(board: Board, pasted: str) -> Bid:
    """Cells copied out of a spreadsheet often come without their heading row."""
    separator = next((mark for mark in "\t;," if mark in pasted), None)
    if separator is None:
        separator, pasted = "\t", "\n".join("\t".join(_words(line)) for line in pasted.splitlines())
    codes = {code.casefold() for code in board.prices}
    cells = (cell for line in pasted.splitlines() for cell in line.split(separator))
    if any(_TRANCHES.is_headed(cell) and cell.strip().casefold() not in codes for cell in cells):
        return read_bid(board, pasted.encode())
    headings = separator.join(column.heading for column in _columns(board))
    return read_bid(board, f"{headings}\n{pasted}".encode(), first_row=0)


def _words(line: str) -> list[str]:
    """Split at spaces, but for those inside a heading."""
    return re.findall(r"(?:exit +price|offer +price|product +code|\S+)(?: +\(\D*?\))?", line, re.IGNORECASE)


def read_bid(board: Board, content: bytes, *, first_row: int = 1) -> Bid:
    rows = read_rows(content, _columns(board), first_row=first_row)
    if board.phase is Phase.SEALED:
        return Bid(offers=tuple(SealedOffer(_tranches(row), _number(row, _OFFER_PRICE)) for row in rows))
    codes = {code.casefold(): code for code in board.prices}
    tranches: dict[str, int] = {}
    exit_price = None
    for row in rows:
        cell = row.cells.get("product", "")
        name = str(cell) if isinstance(cell, Decimal) else text_of(cell)
        if name.casefold() == "total" and "total" not in codes:
            continue
        if not name:
            raise Unreadable(f"Row {row.number}: {_PRODUCT.heading} is empty.")
        if (code := codes.get(name.casefold())) is None:
            hint = " Each row needs a product's code, then its tranches." if name.isdecimal() else ""
            raise Unreadable(f"Row {row.number}: this auction has no product {name[:40]!r}.{hint}")
        if code in tranches:
            raise Unreadable(f"Row {row.number}: {code} appears a second time.")
        tranches[code] = _tranches(row)
        exit_price = _number(row, _EXIT_PRICE) if _EXIT_PRICE.key in row.cells else None
    # Read as zero, a forgotten row would give up eligibility.
    if missing := sorted(board.prices.keys() - tranches.keys()):
        raise Unreadable(f"The sheet has no row for {listed(missing)}. Enter 0 to bid none.")
    return Bid(tranches, exit_price)


def _number(row: SheetRow, column: Column) -> Decimal:
    number = row.cells.get(column.key)
    if not isinstance(number, Decimal):
        raise Unreadable(f"Row {row.number}: {column.heading} is empty.")
    return number


def _tranches(row: SheetRow) -> int:
    number = _number(row, _TRANCHES)
    if number < 0 or number != int(number):
        raise Unreadable(f"Row {row.number}: tranches are whole numbers, zero or more, and {number} is not.")
    return int(number)


def history_sheet(view: BidderView) -> Sheet:
    zone = view.auction.tenant.zone
    times = {bid.confirmation: bid.counts_from for bid in view.bids()}
    rows: list[list[Value]] = []
    for report in view.reports():
        at = times.get(report.confirmation)
        how: list[Value] = [
            "default bid" if report.defaulted else report.confirmation,
            at and at.astimezone(zone),
        ]
        after: list[Value] = [report.position.eligibility, report.position.free, report.supply_range]
        if report.sealed:
            for offer in (report.bid and report.bid.offers) or ():
                rows.append(
                    [report.number, report.lines[0].product, offer.price, offer.tranches, *[None] * 7, *how]
                )
            continue
        for line in report.lines:
            higher = max((price for price, _ in line.lots if price > line.price), default=None)
            lots = dict(line.lots)
            held: list[Value] = [sum(lots.values()), lots[higher] if higher else None, higher]
            exit_price = report.bid.exit_price if report.bid else None
            rows.append([report.number, line.product, line.price, line.bid, exit_price, *held, *after, *how])
    header = [
        "Round",
        "Product",
        "Price",
        "Tranches bid",
        "Exit price",
        "Held after",
        "Of which at a higher price",
        "Higher price",
        "Eligibility after",
        "Free eligibility",
        "Supply range",
        "Confirmation",
        f"Confirmed ({zone})",
    ]
    return Sheet("History", [*header, "Auction"], [[*row, view.auction.name] for row in rows])
