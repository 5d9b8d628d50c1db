"""Price ticks: the manager's price if there is one, else the decrement table's."""

from decimal import Decimal

from bidding.engine.money import CENT, round_half_up
from bidding.engine.refusal import Refusal
from bidding.engine.state import Board
from bidding.engine.terms import Decrement


def tick_prices(
    board: Board,
    *,
    decrements: tuple[Decrement, ...],
    targets: dict[str, int],
    excess: dict[str, int],
    overrides: dict[str, Decimal],
) -> dict[str, Decimal]:
    """The next price of each product in `excess`, which holds the over-subscribed ones."""
    for product, price in overrides.items():
        _check_override(board, product, price, over_subscribed=product in excess)
    prices = {}
    for product, tranches in excess.items():
        if product in overrides:
            prices[product] = round_half_up(overrides[product])
            continue
        percent = decrement_percent(decrements, board.round, tranches, targets[product])
        present = board.prices[product]
        prices[product] = min(round_half_up(present * (100 - percent) / 100), present - CENT)
        if prices[product] < CENT:
            raise Refusal("bad-price", f"The price of {product} would fall below $0.01.", product=product)
    return prices


def decrement_percent(decrements: tuple[Decrement, ...], round: int, excess: int, target: int) -> Decimal:
    from_round = max(row.from_round for row in decrements if row.from_round <= round)
    # Multiplying keeps the comparison exact; excess ÷ target may not be a finite decimal.
    rows = [row for row in decrements if row.from_round == from_round and row.from_excess * target <= excess]
    return max(rows, key=lambda row: row.from_excess).percent


def _check_override(board: Board, product: str, price: Decimal, *, over_subscribed: bool) -> None:
    if not over_subscribed:
        raise Refusal(
            "bad-price", f"{product} is not over-subscribed, so its price cannot fall.", product=product
        )
    if not CENT <= price < board.prices[product] or price != round_half_up(price):
        raise Refusal(
            "bad-price",
            f"The next price of {product} must be whole cents, at least $0.01 and below "
            f"${board.prices[product]}.",
            product=product,
        )
