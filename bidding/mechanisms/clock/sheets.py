"""A clock round's bid as a sheet, and a bidder's history as one."""

from collections.abc import Sequence
from decimal import Decimal

from bidding.engine.state import Board
from bidding.engine.terms import Bid
from bidding.website.bidder_view import BidderView
from bidding.website.sheets import PRODUCT_COLUMN, TRANCHES_COLUMN, sheet_of_columns, tranches_in
from formats.errors import Unreadable
from formats.reading.records import SheetRow
from formats.values.cells import text_of
from formats.values.text import listed
from formats.writing.spreadsheets import Sheet, Value


def _product_in(row: SheetRow) -> str:
    cell = row.cells.get("product", "")
    return str(cell) if isinstance(cell, Decimal) else text_of(cell)


def without_totals(board: Board, rows: Sequence[SheetRow]) -> list[SheetRow]:
    is_a_code = "total" in map(str.casefold, board.prices)
    return [row for row in rows if is_a_code or _product_in(row).casefold() != "total"]


def read_tranches(board: Board, rows: Sequence[SheetRow]) -> Bid:
    codes = {code.casefold(): code for code in board.prices}
    tranches: dict[str, int] = {}
    for row in without_totals(board, rows):
        name = _product_in(row)
        if not name:
            raise Unreadable(f"Row {row.number}: {PRODUCT_COLUMN.heading} is empty.")
        if (code := codes.get(name.casefold())) is None:
            hint = " Each row needs a product's code, then its tranches." if name.isdecimal() else ""
            raise Unreadable(f"Row {row.number}: this auction has no product {name[:40]!r}.{hint}")
        if code in tranches:
            raise Unreadable(f"Row {row.number}: {code} appears more than once.")
        tranches[code] = tranches_in(row)
    # Read as zero, a forgotten row would give up eligibility.
    if missing := sorted(board.prices.keys() - tranches.keys()):
        raise Unreadable(
            f"The sheet has no row for {listed(missing)}. Enter 0 to bid no tranches on a product."
        )
    return Bid(tranches)


def held_rows(view: BidderView, board: Board) -> list[list[Value]]:
    return [[line.product.code, line.held] for line in view.lines]


COLUMNS = (PRODUCT_COLUMN, TRANCHES_COLUMN)
SHEET = sheet_of_columns(columns=COLUMNS, template=held_rows, read=read_tranches)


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
