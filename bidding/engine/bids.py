"""A legal bid, and the default bid. Both need only the board and the bidder's own position."""

from decimal import Decimal

from bidding.engine.mechanisms import round_rules
from bidding.engine.refusal import Refusal
from bidding.engine.state import BidderState, Board, Phase
from bidding.engine.terms import Bid


def check_bid(board: Board, position: BidderState, bid: Bid) -> Bid:
    """The bid as it will count, with its prices rounded; or a `Refusal` for its first fault."""
    if board.phase is Phase.CLOSED:
        raise Refusal("auction-closed", "The auction has closed.")
    return round_rules(board).check_bid(board, position, bid)


def default_bid(board: Board, position: BidderState) -> Bid:
    """Where the rules enter none, it offers nothing."""
    rule = round_rules(board).default_bid
    return rule(board, position) if rule else Bid(offers=())


def has_default_bids(board: Board) -> bool:
    """Whether silence has consequences for a bidder in this round."""
    return round_rules(board).default_bid is not None


def least_allowed(board: Board, position: BidderState, product: str) -> int:
    return 0 if product in board.ticked else position.held(product)


def previous_price(board: Board) -> Decimal:
    """The price before the latest tick, in an auction of one product."""
    (price,) = board.previous_prices.values()
    return price


def check_quantity(quantity: object, product: str | None) -> None:
    if type(quantity) is not int or quantity < 0:
        raise Refusal("bad-quantity", "Tranches must be whole numbers, zero or more.", product=product)
