"""The demo's four made-up utilities, and the sixteen products that they buy together."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from auctions.products.capacity import DeliveryYear
from formats.values.dates import month_start

UTILITIES = {
    "EAST": "Eastwhere Electric",
    "NORTH": "North Nowhere Power & Light",
    "SOUTH": "Southfable Edison",
    "WEST": "West Exampleton Illuminating Company",
}
CLASSES = {"COM": "Commercial", "IND": "Industrial", "RES": "Residential"}
AUCTIONS_A_YEAR = 2
# In $/MW-day, for the products of 24 months.
CAPACITY_PROXY, FINAL_CAPACITY_PRICE = "110.01", "269.92"
# When invoicing moved here, in months from today.
THIS_YEAR = -2
# When each of the two years on offer starts, in months from the last June that has been bought.
NEXT_YEAR, YEAR_AFTER = 12, 24
# Time to sign before delivery. With more, the next auction would buy over two years ahead, and be warned.
_LEAST_LEAD = timedelta(days=12)


def this_june(on: date) -> date:
    """The start of the delivery year."""
    return date(on.year - (on.month < 6), 6, 1)


def next_june(today: date) -> date:
    """The first delivery year that is still to be bought."""
    return month_start(this_june(today + _LEAST_LEAD), NEXT_YEAR)


def june_after(today: date) -> date:
    return month_start(this_june(today + _LEAST_LEAD), YEAR_AFTER)


def capacity_proxies(product: dict[str, Any]) -> dict[str, str]:
    years = DeliveryYear.between(product["first_day"], product["last_day"])
    return {str(year.starts): CAPACITY_PROXY for year in years if product["code"].endswith("-24")}


@dataclass(frozen=True, slots=True)
class Delivery:
    customer_class: str
    months: int
    tranche_mw: Decimal


# Target, MW per tranche, starting price. A code names the utility, the class and the term in months.
_CATALOGUE = {
    "EAST-COM-06": (4, "48.6", "78.50"),
    "EAST-IND-12": (2, "61.0", "69.25"),
    "EAST-RES-12": (5, "50.4", "84.00"),
    "EAST-RES-24": (4, "50.4", "86.75"),
    "NORTH-COM-06": (5, "47.2", "76.00"),
    "NORTH-IND-12": (3, "58.5", "67.50"),
    "NORTH-RES-12": (6, "49.1", "81.25"),
    "NORTH-RES-24": (4, "49.1", "84.50"),
    "SOUTH-COM-06": (3, "38.9", "82.75"),
    "SOUTH-IND-12": (2, "44.0", "72.00"),
    "SOUTH-RES-12": (3, "42.5", "88.50"),
    "SOUTH-RES-24": (2, "42.5", "91.00"),
    "WEST-COM-06": (5, "52.3", "73.25"),
    "WEST-IND-12": (4, "64.8", "64.75"),
    "WEST-RES-12": (7, "53.7", "78.00"),
    "WEST-RES-24": (5, "53.7", "80.50"),
}
DELIVERIES = {
    code: Delivery(CLASSES[code.split("-")[1]], int(code[-2:]), Decimal(mw))
    for code, (_, mw, _) in _CATALOGUE.items()
}


def load_of(code: str) -> str:
    """The utility and class, which products of different terms share."""
    return code.rpartition("-")[0]


def _class_tranches(code: str) -> int:
    """As many as the overlapping terms fill, once the program has run for the longest of them."""
    return sum(
        AUCTIONS_A_YEAR * target * max(1, DELIVERIES[other].months // 12)
        for other, (target, _, _) in _CATALOGUE.items()
        if load_of(other) == load_of(code)
    )


PRODUCTS = tuple(
    (code, UTILITIES[code.split("-")[0]], target, _class_tranches(code), price)
    for code, (target, _, price) in _CATALOGUE.items()
)
