"""A bid from a sheet, its template, and a bidder's history as one."""

import re
from decimal import Decimal

from bidding.engine.state import Board
from bidding.engine.terms import Bid
from bidding.mechanisms import round_pages
from bidding.website.bidder_view import BidderView
from formats.errors import Unreadable
from formats.reading.records import Column, SheetRow, read_rows
from formats.values.units import TRANCHES
from formats.writing.spreadsheets import Sheet

PRODUCT_COLUMN = Column("product", "Product", also=("code", "product code"))
TRANCHES_COLUMN = Column(
    "tranches", "Tranches", also=("bid", "quantity", "tranches bid"), numeric=True, unit=TRANCHES
)


def bid_template(view: BidderView, board: Board) -> Sheet:
    sheet = round_pages(board).sheet
    return Sheet("Bid", [column.heading for column in sheet.columns], sheet.template(view, board))


def read_pasted(board: Board, pasted: str) -> Bid:
    """Cells copied out of a spreadsheet often come without their heading row."""
    separator = next((mark for mark in "\t;," if mark in pasted), None)
    if separator is None:
        separator, pasted = "\t", "\n".join("\t".join(_words(line)) for line in pasted.splitlines())
    codes = {code.casefold() for code in board.prices}
    cells = (cell for line in pasted.splitlines() for cell in line.split(separator))
    if any(TRANCHES_COLUMN.is_headed(cell) and cell.strip().casefold() not in codes for cell in cells):
        return read_bid(board, pasted.encode())
    headings = separator.join(column.heading for column in round_pages(board).sheet.columns)
    return read_bid(board, f"{headings}\n{pasted}".encode(), first_row=0)


def _words(line: str) -> list[str]:
    """Split at spaces, but for those inside a heading."""
    return re.findall(r"(?:exit +price|offer +price|product +code|\S+)(?: +\(\D*?\))?", line, re.IGNORECASE)


def read_bid(board: Board, content: bytes, *, first_row: int = 1) -> Bid:
    sheet = round_pages(board).sheet
    return sheet.read(board, read_rows(content, list(sheet.columns), first_row=first_row))


def number_in(row: SheetRow, column: Column) -> Decimal:
    number = row.cells.get(column.key)
    if not isinstance(number, Decimal):
        raise Unreadable(f"Row {row.number}: {column.heading} is empty.")
    return number


def tranches_in(row: SheetRow) -> int:
    number = number_in(row, TRANCHES_COLUMN)
    if number < 0 or number != int(number):
        raise Unreadable(f"Row {row.number}: tranches must be a whole number, zero or more, not {number}.")
    return int(number)


def history_sheet(view: BidderView) -> Sheet:
    return view.pages.history_sheet(view)
