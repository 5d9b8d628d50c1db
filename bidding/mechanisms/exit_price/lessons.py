"""Guided practice in exit prices."""

from decimal import Decimal

from bidding.engine.terms import Bid
from bidding.mechanisms.lesson import Lesson

LESSONS = {
    "exit-price": Lesson(
        "Exit prices",
        "How to name an exit price when you withdraw, and how it can set the clearing price.",
        "exit-price",
        {"A": 6},
        4,
        ((Bid({"A": 5}), Bid({"A": 2}, Decimal("197.00"))),),
        (
            "Bid all 4 of your tranches.",
            "Bid 2, and name an exit price of $194 for the 2 that you withdraw.",
        ),
        "The lowest-priced withdrawals filled the shortfall, and the highest exit price needed set "
        "the clearing price for all winners. Your rival's exit price was $197.",
        ({"A": 4}, {"A": 2}),
    ),
}
