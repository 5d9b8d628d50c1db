"""The bidder's own bid form as a spreadsheet, laid out as the grid is, and its bids as another."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import zip_longest

from bidding.engine.state import Board
from bidding.engine.terms import Bid, SealedOffer
from bidding.mechanisms.page_parts import BidSheet
from bidding.mechanisms.pay_as_bid.grid import depth_of, named_limits, prices_of
from bidding.website.bidder_view import BidderView
from formats.errors import Unreadable
from formats.reading.records import Column, read_rows
from formats.values.text import count, money
from formats.values.units import DOLLARS_A_MWH
from formats.writing.spreadsheets import Sheet, Value

_TRANCHE = Column("tranche", "Tranche", also=("tranche number",), numeric=True)


def _bid_form(view: BidderView, board: Board) -> Sheet:
    """It holds the confirmed bid, if there is one, and the bidder's limits."""
    bid = view.confirmed.bid if view.confirmed else None
    notes = [
        f"Bid form of {view.bidder} for {view.auction}.",
        "Enter a price in $/MWh for each tranche that you offer, and leave the other cells blank.",
        f"You may offer {count(view.position.eligibility, 'tranche')} in all.",
        *(f"{limit.name}: at most {count(limit.most, 'tranche')}." for limit in named_limits(view)),
        *(
            f"{p}: at most {count(depth_of(view, p), 'tranche')}"
            + (f", at up to {money(p.starting_price)}" if p.starting_price else "")
            + f". {p.description}."
            for p in view.products
        ),
    ]
    depth = max(depth_of(view, product) for product in view.products)
    columns: list[Sequence[Value]] = [
        range(1, depth + 1),
        *(prices_of(bid, product.code) for product in view.products),
        notes,
    ]
    header = [_TRANCHE.heading, *(product.code for product in view.products), "Notes"]
    return Sheet("Bid", header, list(zip_longest(*columns)))


def _read(board: Board, content: bytes) -> Bid:
    products = [
        Column(code, code, required=False, numeric=True, unit=DOLLARS_A_MWH) for code in board.targets
    ]
    offers, seen = [], set()
    # Strict, since a mistyped product would otherwise be left out of the bid unnoticed.
    for row in read_rows(content, [_TRANCHE, *products], strict=True):
        number = row.cells.get(_TRANCHE.key)
        # A total or an average under the prices must not be taken for an offer.
        if number is None:
            raise Unreadable(
                f"Row {row.number} has prices but no tranche number. Number the row or remove it."
            )
        if number in seen:
            raise Unreadable(f"Row {row.number}: tranche {number} appears more than once.")
        seen.add(number)
        prices = ((code, row.cells.get(code)) for code in board.targets)
        offers += [SealedOffer(1, price, code) for code, price in prices if isinstance(price, Decimal)]
    return Bid(offers=tuple(offers))


def _read_pasted(board: Board, pasted: str) -> Bid:
    """The products' headings must be copied too, but the column of tranche numbers need not be."""
    heading, *lines = pasted.strip("\r\n").splitlines() or [""]
    separator = next((mark for mark in "\t;," if mark in heading), "\t")
    cells = heading.split(separator)
    if not any(map(_TRANCHE.is_headed, cells)):
        if not any(Column(code, code).is_headed(cell) for code in board.targets for cell in cells):
            raise Unreadable("Copy the row of product codes along with the prices under it.")
        labels = [_TRANCHE.heading, *range(1, len(lines) + 1)]
        pasted = "\n".join(f"{n}{separator}{line}" for n, line in zip(labels, [heading, *lines], strict=True))
    return _read(board, pasted.encode())


SHEET = BidSheet(template=_bid_form, read=_read, read_pasted=_read_pasted)


def history_sheet(view: BidderView) -> Sheet:
    zone, bids = view.auction.tenant.zone, list(view.bids())
    rows: list[list[Value]] = []
    for confirmed in bids:
        status = "Latest" if confirmed is bids[-1] else "Replaced"
        about: list[Value] = [confirmed.confirmation, confirmed.counts_from.astimezone(zone), status]
        offers: list[list[Value]] = [[o.product, o.tranches, o.price] for o in confirmed.bid.offers or ()]
        rows += [[*offer, *about, view.auction.name] for offer in offers or [[None, 0, None]]]
    header = ["Product", "Tranches", "Price", "Confirmation", f"Confirmed ({zone})", "Status", "Auction"]
    return Sheet("History", header, rows)
