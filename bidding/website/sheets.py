"""A bid from a sheet, its template, and a bidder's history as one."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal

from bidding.engine.state import Board
from bidding.engine.terms import Bid
from bidding.mechanisms.page_parts import BidSheet, round_pages
from bidding.website.bidder_view import BidderView
from formats.errors import Unreadable
from formats.reading.records import Column, SheetRow, read_rows
from formats.values.units import TRANCHES
from formats.writing.spreadsheets import Sheet, Value

PRODUCT_COLUMN = Column("product", "Product", also=("code", "product code"))
TRANCHES_COLUMN = Column(
    "tranches", "Tranches", also=("bid", "quantity", "tranches bid"), numeric=True, unit=TRANCHES
)


def bid_template(view: BidderView, board: Board) -> Sheet:
    return round_pages(board).sheet.template(view, board)


def read_bid(board: Board, content: bytes, *, first_row: int = 1) -> Bid:
    """`first_row` is released, and without effect."""
    return round_pages(board).sheet.read(board, content)


def read_pasted(board: Board, pasted: str) -> Bid:
    return round_pages(board).sheet.read_pasted(board, pasted)


def sheet_of_columns(
    *,
    columns: Sequence[Column],
    template: Callable[[BidderView, Board], list[list[Value]]],
    read: Callable[[Board, Sequence[SheetRow]], Bid],
) -> BidSheet:
    """A bid sheet whose columns are the same in every auction. `template` gives its rows."""

    def read_file(board: Board, content: bytes, first_row: int = 1) -> Bid:
        return read(board, read_rows(content, list(columns), first_row=first_row))

    return BidSheet(
        template=lambda view, board: Sheet("Bid", [each.heading for each in columns], template(view, board)),
        read=read_file,
        read_pasted=lambda board, pasted: read_file(board, *_with_headings(board, pasted, columns)),
    )


def _with_headings(board: Board, pasted: str, columns: Sequence[Column]) -> tuple[bytes, int]:
    """Cells copied out of a spreadsheet often come without their heading row. Also gives its number."""
    separator = next((mark for mark in "\t;," if mark in pasted), None)
    if separator is None:
        separator, pasted = "\t", "\n".join("\t".join(_words(line)) for line in pasted.splitlines())
    codes = {code.casefold() for code in board.prices}
    cells = (cell for line in pasted.splitlines() for cell in line.split(separator))
    if any(TRANCHES_COLUMN.is_headed(cell) and cell.strip().casefold() not in codes for cell in cells):
        return pasted.encode(), 1
    headings = separator.join(column.heading for column in columns)
    return f"{headings}\n{pasted}".encode(), 0


def _words(line: str) -> list[str]:
    """Split at spaces, but for those inside a heading."""
    return re.findall(r"(?:exit +price|offer +price|product +code|\S+)(?: +\(\D*?\))?", line, re.IGNORECASE)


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
