"""Guided practice in the sealed round."""

from decimal import Decimal

from bidding.engine.terms import Bid, SealedOffer
from bidding.mechanisms.lesson import Lesson, clock_bids

LESSONS = {
    "sealed-round": Lesson(
        "The sealed final round",
        "How to price the tranches that you dropped when supply falls short of the tranche target.",
        "sealed-bid",
        {"A": 6},
        4,
        ((*clock_bids({"A": 5}, {"A": 2}), Bid(offers=(SealedOffer(3, Decimal("196.00")),))),),
        (
            "Bid all 4 of your tranches.",
            "Bid 2. Your rival is dropping too, so supply will fall short.",
            "Price your 2 dropped tranches. Try one at $193 and one at $199: the lowest offers win.",
        ),
        "Each winning offer is paid its own price. Your rival offered its tranches at $196.",
        ({"A": 4}, {"A": 2}),
    ),
}
