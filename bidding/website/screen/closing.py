"""Why each of a bidder's awards has its price."""

from decimal import Decimal

from bidding.engine.state import BidderState, Board, Phase
from bidding.engine.terms import Mechanism
from formats.values.text import count, money


def why_won(last: Board, position: BidderState, product: str, price: Decimal, tranches: int) -> str:
    """`last` is the closing round's board, and `position` the bidder's after it."""
    clock, held = last.prices[product], position.held(product)
    if last.mechanism is Mechanism.ROLLBACK:
        if price == clock:
            return "The last round's price."
        return f"The clock ended at {money(clock)}, but all get the price of the tranches rolled back."
    if last.mechanism is Mechanism.EXIT_PRICE:
        if price == clock:
            return "The last round's price."
        extra = (
            f" This includes {count(tranches - held, 'tranche')} that you withdrew."
            if tranches > held
            else ""
        )
        return f"Supply fell short at {money(clock)}, so all get the last exit price that was needed.{extra}"
    if price == clock and tranches <= held:
        return "Your last clock bid, at that round's price."
    if last.phase is not Phase.SEALED:
        return f"Supply fell short at {money(clock)}, so tranches that you dropped win at the price before."
    if price == clock and held:
        return f"Your last clock bid of {held}, and a sealed offer at the same price."
    return "A sealed offer, paid its own price."
