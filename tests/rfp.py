"""A sealed-bid RFP under the preset: a small one, and one of sixteen products that takes applications."""

from datetime import date
from decimal import Decimal

from tests.applications import Intake
from tests.programme import product_values

PRESET = "sealed-bid-rfp"
NO_PRICES = {"min_price": None, "max_price": None, "starting_price": None, "reservation_price": None}
SIXTEEN = [
    product_values(
        f"{utility[:2]}-{name[:3]}-{months}".upper(),
        4,
        None,
        utility=utility,
        customer_class=name,
        last_day=date(2027 + months // 12, 8, 31),
        class_tranches=12,
        tranche_mw=Decimal(50),
    )
    for utility in ("Exampleton", "Northwhere Light", "Southwhere Power", "Westwhere Electric")
    for name in ("Commercial", "Residential")
    for months in (12, 24)
]


def offers(**prices):
    """A bid from each product's prices, one for each tranche."""
    rows = [(code, price) for code, listed in prices.items() for price in listed.split()]
    return {"offers": [{"product": code, "tranches": 1, "price": price} for code, price in rows]}


def small_products():
    """One class of ten tranches, so the load cap lets a bidder offer five in all."""
    return [
        product_values("P1", 6, None, class_tranches=10),
        product_values("P2", 4, "95.00", class_tranches=10, reservation_price=Decimal("74.37")),
    ]


def small_rfp(programme, **options):
    return programme.auction(
        small_products(), {"A": 6, "B": 6, "C": 6, "D": 6, "E": 6}, preset=PRESET, name="June RFP", **options
    )


def announced_rfp(programme, products=None, **options):
    products = [NO_PRICES | product for product in products or small_products()]
    return Intake(programme, PRESET, products=products, name="June RFP", **options)
