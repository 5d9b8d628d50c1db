"""What a bid will do, and what a round did, in plain words."""

from collections.abc import Iterator
from decimal import Decimal

from bidding.engine.state import BidderState, Board
from bidding.engine.terms import Bid
from bidding.mechanisms.page_parts import BidReview, pages_of, round_pages
from bidding.models import BidderResult
from tenants.safeguards.warnings import InputWarning


def review_bid(board: Board, position: BidderState, bid: Bid) -> BidReview:
    return round_pages(board).review(board, position, bid)


def bid_warnings(board: Board, position: BidderState, bid: Bid) -> list[InputWarning]:
    """The review's warning, for a program."""
    return round_pages(board).warnings(board, position, bid)


def explain_result(
    board: Board, result: BidderResult, *, closed: bool, barred: bool = False
) -> Iterator[str]:
    return pages_of(board.mechanism).explain_result(board, result, closed, barred)


def why_won(last: Board, position: BidderState, product: str, price: Decimal, tranches: int) -> str:
    """`last` is the closing round's board, and `position` the bidder's after it."""
    return round_pages(last).why_won(last, position, product, price, tranches)
