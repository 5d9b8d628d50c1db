"""Short guided scenarios. Each hint says what to bid, and what to watch for."""

from dataclasses import dataclass
from decimal import Decimal

from bidding.engine.terms import Bid, SealedOffer


@dataclass(frozen=True, slots=True)
class Lesson:
    title: str
    about: str
    mechanism: str
    # Every product starts at $200, and falls 5% a round.
    targets: dict[str, int]
    eligibility: int
    # Each rival's bids, round by round; its first is its eligibility.
    rivals: tuple[tuple[Bid, ...], ...]
    hints: tuple[str, ...]
    moral: str
    # The bids that the hints ask for. A later hint is true only if the earlier ones were followed.
    asks: tuple[dict[str, int], ...] = ()


def _bids(*rounds: dict[str, int]) -> tuple[Bid, ...]:
    return tuple(map(Bid, rounds))


LESSONS = {
    "rollback": Lesson(
        "Rollback",
        "Why you can win tranches that you have just dropped.",
        "rollback",
        {"A": 4, "B": 4},
        4,
        (_bids({"A": 2, "B": 4}, {"A": 2, "B": 4}),),
        (
            "Bid all 4 of your tranches on A. With your rival's, that is more than its target, "
            "so its price will fall.",
            "A has fallen to $190. Say that this is too low for you: bid 0 on both, and read the "
            "review closely.",
        ),
        "Without you A was short, so tranches that you dropped were rolled back and won, at the "
        "last price at which you bid them.",
        ({"A": 4}, {}),
    ),
    "free-eligibility": Lesson(
        "Free eligibility",
        "What happens when a cheaper bid displaces your rolled-back tranches.",
        "rollback",
        {"A": 4, "B": 4},
        4,
        (_bids(*[{"A": 2, "B": 2}] * 4), _bids({"B": 4}, {"B": 4}, {"A": 2, "B": 2}, {"A": 2, "B": 2})),
        (
            "Bid all 4 of your tranches on A.",
            "Drop out: bid 0 on both. A will fall short of its target.",
            "Two of your tranches were rolled back at $200, and you must keep them. Bid 2 on A again.",
            "A rival's cheaper bid displaced them, so they are free. Bid them on B now, or bid 0 "
            "and they lapse.",
        ),
        "Free eligibility can go on any product, but only in the very next round.",
        ({"A": 4}, {}, {"A": 2}),
    ),
    "sealed-round": Lesson(
        "The sealed round",
        "Pricing the tranches that you dropped when the clock overshoots.",
        "sealed-bid",
        {"A": 6},
        4,
        ((*_bids({"A": 5}, {"A": 2}), Bid(offers=(SealedOffer(3, Decimal("196.00")),))),),
        (
            "Bid all 4 of your tranches.",
            "Bid 2. Your rival is dropping too, so supply will fall short.",
            "Price your 2 dropped tranches. Try one at $193 and one at $199: the cheapest offers win.",
        ),
        "Each winning offer is paid its own price. Your rival offered its tranches at $196.",
        ({"A": 4}, {"A": 2}),
    ),
    "exit-price": Lesson(
        "Exit prices",
        "Naming a last price as you withdraw, and how it can set everyone's.",
        "exit-price",
        {"A": 6},
        4,
        ((Bid({"A": 5}), Bid({"A": 2}, Decimal("197.00"))),),
        (
            "Bid all 4 of your tranches.",
            "Bid 2, and name an exit price of $194 for the 2 that you withdraw.",
        ),
        "The shortfall was filled from the cheapest withdrawals, and the last one taken set the "
        "price for all. Your rival's exit price was $197.",
        ({"A": 4}, {"A": 2}),
    ),
}
