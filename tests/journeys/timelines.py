"""Each source's own dates and figures.

A source that gives only lead times gets dates that meet each of them to the day. Prices, megawatts, bids and
suppliers are made up, unless a comment says that they are the source's.
"""

from dataclasses import dataclass, field
from datetime import date, time

# A product's code, and the tranches offered at its minimum and at its maximum starting price.
EXAMPLE_OFFER = {"P12": (5, 10), "P24": (3, 6), "P36": (2, 4)}


@dataclass(frozen=True)
class Product:
    utility: str
    customer_class: str
    delivery: tuple[str, str]
    # The target, and the tranches in the class.
    size: tuple[int, int]
    range: tuple[str, str]
    start: str
    reservation: str | None = None
    factors: tuple[str, str] | None = None


@dataclass(frozen=True)
class Applicant:
    offer: dict
    # The eligibility and the security that the source's rules give for that offer.
    expects: tuple[int, int]
    answers: dict = field(default_factory=dict)
    credit_cap: int | None = None


@dataclass(frozen=True)
class Timeline:
    announced: str
    # By the calendar's names, and `auction`.
    dates: dict
    products: dict
    load_cap: int
    applicants: dict
    # For each round, each bidder's bid.
    rounds: list
    # By product: the price, and each winner's tranches.
    awards: dict
    # The commission's order, or None if it stays silent; and the day on which the result is settled.
    order: str | None
    decided: str
    signed: str
    sign_by: str
    rejected: tuple = ()
    hours: dict = field(default_factory=dict)
    events: dict = field(default_factory=dict)

    def day(self, name):
        return date.fromisoformat(self.dates[name])


def rated(sp, moodys):
    return {"rating_sp": sp, "rating_moodys": moodys}


# The June 2016 to May 2018 product, its price and its factors are Example 1's.
_FACTORS = "1.1180", "0.9581"
FIRSTENERGY_OHIO = Timeline(
    announced="2015-08-28",
    dates={
        "targets": "2015-08-28",
        "part1_opens": "2015-08-28",
        "part1_due": "2015-09-10",
        "part1_decisions": "2015-09-15",
        "ranges": "2015-09-16",
        "part2_opens": "2015-09-16",
        "mw_update": "2015-09-21",
        "part2_due": "2015-09-25",
        "part2_decisions": "2015-09-30",
        "prices": "2015-10-01",
        "factors": "2015-10-05",
        "auction": "2015-10-06",
    },
    products={
        code: Product("Ohio", "All", ("2016-06-01", last), (10, 100), ("50", "70"), price, price, _FACTORS)
        for code, last, price in (
            ("P12", "2017-05-31", "62"),
            ("P24", "2018-05-31", "60"),
            ("P36", "2019-05-31", "64"),
        )
    },
    load_cap=24,
    applicants={
        "A": Applicant(EXAMPLE_OFFER, (20, 10_000_000)),
        "B": Applicant({"P12": (3, 6), "P24": (3, 6)}, (12, 6_000_000), rated("BB-", "Ba3"), 12),
        "C": Applicant({"P24": (3, 6)}, (6, 3_000_000), rated("", ""), 6),
    },
    rounds=[
        {"A": {"P12": 8, "P24": 3, "P36": 7}, "B": {"P12": 5, "P24": 4}, "C": {"P24": 3}},
        {"A": {"P12": 5, "P24": 3, "P36": 7}, "B": {"P12": 5, "P24": 4}, "C": {"P24": 3}},
    ],
    awards={
        "P12": ("60.14", {"A": 5, "B": 5}),
        "P24": ("60.00", {"A": 3, "B": 4, "C": 3}),
        "P36": ("64.00", {"A": 7}),
    },
    order=None,
    decided="2015-10-08",
    signed="2015-10-09",
    sign_by="2015-10-09",
)

DAYTON = Timeline(
    announced="2014-03-24",
    dates={
        "targets": "2014-03-24",
        "part1_opens": "2014-03-24",
        "part1_due": "2014-04-03",
        "part1_decisions": "2014-04-08",
        "ranges": "2014-04-09",
        "part2_opens": "2014-04-09",
        "mw_update": "2014-04-14",
        "part2_due": "2014-04-18",
        "part2_decisions": "2014-04-23",
        "prices": "2014-04-24",
        "auction": "2014-04-29",
    },
    products={
        code: Product("Dayton", "All", ("2014-06-01", last), (10, 100), ("50", "70"), price, price)
        for code, last, price in (
            ("P12", "2015-05-31", "62"),
            ("P24", "2016-05-31", "60"),
            ("P36", "2017-05-31", "64"),
        )
    },
    load_cap=24,
    applicants={
        "A": Applicant(EXAMPLE_OFFER, (20, 5_000_000)),
        # The highest rating counts.
        "B": Applicant({"P12": (2, 4), "P24": (2, 4)}, (8, 2_000_000), rated("BB-", "B2"), 8),
        "C": Applicant({"P24": (2, 5)}, (5, 1_250_000), rated("B+", "B1"), 5),
        "D": Applicant({"P12": (1, 4)}, (4, 1_000_000)),
    },
    rounds=[
        {"A": {"P12": 6, "P24": 3, "P36": 7}, "B": {"P12": 4, "P24": 4}, "C": {"P24": 3}, "D": {"P12": 2}},
        {"A": {"P12": 4, "P24": 3, "P36": 7}, "B": {"P12": 4, "P24": 4}, "C": {"P24": 3}, "D": {"P12": 2}},
    ],
    awards={
        "P12": ("61.07", {"A": 4, "B": 4, "D": 2}),
        "P24": ("60.00", {"A": 3, "B": 4, "C": 3}),
        "P36": ("64.00", {"A": 7}),
    },
    order="Finding and Order",
    decided="2014-05-01",
    signed="2014-05-02",
    sign_by="2014-05-02",
)

# The petition's January 15, 2013, whose industrial result was rejected the next day, with Exhibit C's
# tranches for Penelec. There the industrial class had an auction of its own, held alongside.
PENNSYLVANIA_2013 = Timeline(
    announced="2012-12-03",
    dates={
        "targets": "2012-12-03",
        "part1_opens": "2012-12-03",
        "part1_due": "2012-12-13",
        "part1_decisions": "2012-12-18",
        "ranges": "2012-12-19",
        "part2_opens": "2012-12-19",
        "mw_update": "2012-12-28",
        "part2_due": "2013-01-04",
        "part2_decisions": "2013-01-09",
        "prices": "2013-01-10",
        "auction": "2013-01-15",
    },
    products={
        "RES": Product(
            "Penelec",
            "Residential",
            ("2013-06-01", "2015-05-31"),
            (9, 21),
            ("60", "85"),
            "75",
            "74",
            ("1.1", "0.96"),
        ),
        "COM": Product(
            "Penelec",
            "Commercial",
            ("2013-06-01", "2013-11-30"),
            (10, 20),
            ("60", "85"),
            "82",
            "82",
            ("1.1", "0.96"),
        ),
        "IND": Product(
            "Penelec", "Industrial", ("2013-06-01", "2015-05-31"), (11, 11), ("8", "20"), "15", "15"
        ),
    },
    load_cap=15,
    applicants={
        "A": Applicant({"RES": (3, 8), "COM": (3, 7)}, (15, 3_750_000)),
        "B": Applicant({"RES": (2, 6), "COM": (2, 6)}, (12, 3_000_000)),
        "C": Applicant({"IND": (5, 11)}, (11, 2_750_000)),
    },
    rounds=[
        {"A": {"RES": 7, "COM": 5}, "B": {"RES": 5, "COM": 5}, "C": {"IND": 11}},
        {"A": {"RES": 4, "COM": 5}, "B": {"RES": 5, "COM": 5}, "C": {"IND": 11}},
    ],
    awards={
        "RES": ("72.75", {"A": 4, "B": 5}),
        "COM": ("82.00", {"A": 5, "B": 5}),
        "IND": ("15.00", {"C": 11}),
    },
    order="Secretarial Letter",
    rejected=("IND",),
    decided="2013-01-16",
    # January 21 was a holiday.
    signed="2013-01-22",
    sign_by="2013-01-22",
)

# The deck's timeline and products. It does not date the decisions, but allows three business days for each.
PENNSYLVANIA_2019 = Timeline(
    announced="2019-05-08",
    dates={
        "part1_opens": "2019-05-08",
        "targets": "2019-05-10",
        "part1_due": "2019-05-21",
        "part1_decisions": "2019-05-24",
        "ranges": "2019-05-28",
        "part2_opens": "2019-05-28",
        "mw_update": "2019-05-31",
        "part2_due": "2019-06-06",
        "part2_decisions": "2019-06-11",
        "prices": "2019-06-12",
        "auction": "2019-06-17",
    },
    events={
        "Information session": "2019-05-08",
        "User manuals distributed": "2019-06-10",
        "Mock auction": "2019-06-12",
        "Commission decision": "2019-06-19",
        "Agreements signed": "2019-06-21",
        "Power flow": "2019-09-01",
    },
    products={
        code: Product(utility, "Commercial", ("2019-09-01", "2019-11-30"), size, ("55", "80"), "75", "75")
        for code, utility, size in (
            ("ME", "Met-Ed", (4, 13)),
            ("PN", "Penelec", (5, 14)),
            ("PP", "Penn Power", (2, 6)),
            ("WP", "West Penn Power", (5, 17)),
        )
    },
    load_cap=12,
    applicants={
        "A": Applicant({"ME": (2, 4), "PN": (2, 5), "PP": (0, 2), "WP": (0, 1)}, (12, 3_000_000)),
        "B": Applicant({"ME": (1, 3), "WP": (2, 5)}, (8, 2_000_000)),
        "C": Applicant({"PP": (1, 2)}, (2, 500_000)),
    },
    rounds=[
        {"A": {"ME": 4, "PN": 5}, "B": {"ME": 2, "WP": 5}, "C": {"PP": 2}},
        # One tranche too few is left, so one of A's is rolled back, and sets the price.
        {"A": {"ME": 1, "PN": 5}, "B": {"ME": 2, "WP": 5}, "C": {"PP": 2}},
    ],
    awards={
        "ME": ("75.00", {"A": 2, "B": 2}),
        "PN": ("75.00", {"A": 5}),
        "PP": ("75.00", {"C": 2}),
        "WP": ("75.00", {"B": 5}),
    },
    order="Secretarial Letter",
    decided="2019-06-19",
    signed="2019-06-21",
    sign_by="2019-06-24",
)

# Table 1's schedule, and the first auction's product.
AEP_OHIO = Timeline(
    announced="2013-12-05",
    dates={
        "targets": "2013-12-12",
        "ranges": "2013-12-12",
        "part1_opens": "2014-01-02",
        "part1_due": "2014-01-17",
        "part1_decisions": "2014-01-23",
        "part2_opens": "2014-01-24",
        "mw_update": "2014-02-04",
        "factors": "2014-02-04",
        "part2_due": "2014-02-13",
        "part2_decisions": "2014-02-19",
        "prices": "2014-02-20",
        "auction": "2014-02-25",
    },
    hours={"part1_opens": time(9), "part2_opens": time(9)},
    events={
        "Information session": "2013-12-12",
        "User manual distributed": "2014-02-19",
        "Trial auction": "2014-02-20",
        "Power flow": "2014-04-01",
    },
    products={
        "E": Product(
            "Ohio Power",
            "All",
            ("2014-04-01", "2015-05-31"),
            (10, 100),
            ("40", "55"),
            "50",
            None,
            ("1.08", "0.96"),
        )
    },
    load_cap=8,
    applicants={
        "A": Applicant({"E": (4, 8)}, (8, 4_000_000)),
        # The lower of the two highest ratings counts.
        "B": Applicant({"E": (2, 6)}, (6, 3_000_000), rated("BB", "Ba3"), 10),
        "C": Applicant({"E": (2, 5)}, (5, 2_500_000), rated("", ""), 5),
        "D": Applicant({"E": (1, 3)}, (3, 1_500_000), {"relies_on": "guarantor", "guarantor": "Parent"}),
    },
    rounds=[
        {"A": {"E": 5}, "B": {"E": 4}, "C": {"E": 3}, "D": {"E": 2}},
        {
            "A": {"tranches": {"E": 2}, "exit_price": "49.10"},
            "B": {"E": 4},
            "C": {"E": 3},
            "D": {"tranches": {"E": 0}, "exit_price": "49.80"},
        },
    ],
    awards={"E": ("49.10", {"A": 3, "B": 4, "C": 3})},
    order=None,
    decided="2014-02-27",
    signed="2014-03-04",
    sign_by="2014-03-04",
)
