"""A row for each product: its price and the bidder's place on it, and what a bid would make of that."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from auctions.models import Product
from bidding.engine.state import BidderState, Board, Lots
from bidding.engine.terms import Bid
from bidding.website.bidder_view import BidderView, ProductLine
from formats.values.text import rounded

_DAYS_A_MONTH = 365.25 / 12
_TREND_WIDTH, _TREND_HEIGHT = 48, 14
# A fall of this share fills the trend's height, so that rows can be compared.
_LEAST_TREND_SPAN = Decimal("0.1")


def lots_of_bid(board: Board, position: BidderState, product: str, tranches: int) -> Lots:
    """The prices at which a bid stands. Rolled-back tranches keep theirs until the price falls again."""
    price = board.prices[product]
    held = {} if product in board.ticked else position.lots.get(product, {})
    higher = {at: number for at, number in held.items() if at > price}
    at_price = tranches - sum(higher.values())
    return ({price: at_price} if at_price > 0 else {}) | higher


def lots_in_words(lots: Lots) -> str:
    return ", ".join(f"{tranches} at {price:,}" for price, tranches in sorted(lots.items()))


def megawatts(products: Iterable[Product], bid: Bid) -> str:
    """Nothing, unless the size of every tranche in the bid is known."""
    named = bid.by_product
    sizes = [(p.tranche_mw, tranches) for p in products if (tranches := named.get(p.code))]
    if not sizes or any(size is None for size, _ in sizes):
        return ""
    return str(rounded(sum(size * tranches for size, tranches in sizes if size), 1))


@dataclass(frozen=True, slots=True)
class Row:
    line: ProductLine
    code: str
    about: str
    target: str
    price: str
    fall: str
    trend: str
    held: str
    # Those of the held tranches that are above the round's price.
    held_higher: str
    allowed: str
    # The next four describe the bid, where there is one to show.
    bid: str
    bid_at: str
    change: str
    megawatts: str


def rows_of(view: BidderView, bid: Bid | None) -> list[Row]:
    board = view.board
    assert board is not None
    boards = view.recent_boards() if board.round > 1 else []
    return [_row(board, view.position, line, boards, bid) for line in view.lines]


def _row(board: Board, position: BidderState, line: ProductLine, boards: list[Board], bid: Bid | None) -> Row:
    product, code = line.product, line.product.code
    kept = lots_of_bid(board, position, code, line.held)
    higher = {price: tranches for price, tranches in kept.items() if price > line.price}
    tranches = bid.tranches.get(code, 0) if bid else line.held
    change = tranches - line.held
    return Row(
        line=line,
        code=code,
        about=f"{product.customer_class}, {_months(product)} mo",
        target=str(line.target),
        price=f"{line.price:,}",
        fall=f"{line.fell_from - line.price:,}" if line.fell_from else "",
        trend=_trend([each.prices[code] for each in boards]),
        held=str(line.held),
        held_higher=lots_in_words(higher),
        allowed=f"{line.least}–{line.most}" if line.least < line.most else str(line.least),
        bid=str(tranches) if bid else "",
        bid_at=lots_in_words(lots_of_bid(board, position, code, tranches)) if bid else "",
        change=f"{change:+}".replace("-", "−") if change else "",
        megawatts=megawatts([product], Bid({code: tranches})),
    )


def _months(product: Product) -> int:
    return max(1, round(((product.last_day - product.first_day).days + 1) / _DAYS_A_MONTH))


def _trend(prices: list[Decimal]) -> str:
    """The points of a small line."""
    if len(prices) < 2:
        return ""
    top = prices[0]
    drop = _TREND_HEIGHT / float(max(top - prices[-1], top * _LEAST_TREND_SPAN))
    step = _TREND_WIDTH / (len(prices) - 1)
    return " ".join(f"{n * step:.0f},{1 + float(top - price) * drop:.1f}" for n, price in enumerate(prices))
