"""Guided practice in rollbacks and free eligibility."""

from bidding.mechanisms.lesson import Lesson, clock_bids

LESSONS = {
    "rollback": Lesson(
        "Rollback",
        "Why you can win tranches that you have just dropped.",
        "rollback",
        {"A": 4, "B": 4},
        4,
        (clock_bids({"A": 2, "B": 4}, {"A": 2, "B": 4}),),
        (
            "Bid all 4 of your tranches on A. With your rival's, that is more than its tranche target, "
            "so its price will fall.",
            "A has fallen to $190. Suppose that is too low for you. Bid 0 on both products, and read "
            "the review closely.",
        ),
        "Without your bid, A fell short of its tranche target. Tranches that you dropped were rolled "
        "back, and won at the last price at which you bid them.",
        ({"A": 4}, {}),
    ),
    "free-eligibility": Lesson(
        "Free eligibility",
        "What happens when a cheaper bid displaces your rolled-back tranches.",
        "rollback",
        {"A": 4, "B": 4},
        4,
        (
            clock_bids(*[{"A": 2, "B": 2}] * 4),
            clock_bids({"B": 4}, {"B": 4}, {"A": 2, "B": 2}, {"A": 2, "B": 2}),
        ),
        (
            "Bid all 4 of your tranches on A.",
            "Drop out: bid 0 on both products. A will fall short of its tranche target.",
            "Two of your tranches were rolled back at $200, and you must keep them. Bid 2 on A again.",
            "A rival's lower-priced bid displaced your two tranches, which became free eligibility. "
            "Bid them on B now, or bid 0 "
            "and they lapse.",
        ),
        "Free eligibility can be bid on any product, but only in the next round.",
        ({"A": 4}, {}, {"A": 2}),
    ),
}
