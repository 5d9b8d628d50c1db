"""The auctions that a visitor can play."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from random import Random
from typing import Any

from django.db import transaction
from django.utils import timezone

from auctions.models import Auction
from auctions.products.batches import save_products
from auctions.registration import register_directly
from auctions.rulebooks.preset_rules import presets
from auctions.rulebooks.rules import ANY_CLASS, DecrementRow, PriceFormula
from auctions.setup.creating import create_auction
from bidding.models import Robot
from bidding.simulation.robots import STRATEGY, CostCurve, Strategy, Style
from bidding.start.starting import change_plan
from formats.values.dates import month_start
from tenants.models import Tenant
from tickdown.demo import cast, market
from tickdown.demo.market import UTILITIES, Delivery


@dataclass(frozen=True, slots=True)
class Scenario:
    name: str
    about: str
    preset: str
    # Code, utility, target, tranches in the class, starting price.
    products: tuple[tuple[str, str, int, int, str], ...]
    # The visitor's first, then each rival's.
    eligibilities: tuple[int, ...]
    # How much dearer each further tranche is for a robot.
    cost_step: str
    # By code. A product with none is of a small class that the program's other auctions leave alone.
    deliveries: Mapping[str, Delivery] = field(default_factory=dict)
    small_class: str = "Municipal"

    @property
    def rulebook_name(self) -> str:
        size = " at full size" if self.deliveries else ""
        preset = presets()[self.preset]
        return f"{preset.name}{size}, with {'short rounds' if preset.rules.has_clock else 'a short window'}"


FULL_SIZE = Scenario(
    "Sixteen products, four utilities",
    "A full-size auction: 64 tranches across three customer classes and three terms, against eleven rivals.",
    "firstenergy-pa-2019",
    market.PRODUCTS,
    (14, 22, 18, 16, 8, 5, 12, 20, 15, 9, 7, 6),
    "1.10",
    market.DELIVERIES,
)
FOUR_PRODUCTS = Scenario(
    "Four products, with rollback",
    "Sixteen tranches of one class across four utilities. Switch between them as prices fall.",
    "firstenergy-pa-2019",
    (
        ("EAST", UTILITIES["EAST"], 4, 13, "72.00"),
        ("NORTH", UTILITIES["NORTH"], 5, 14, "70.00"),
        ("SOUTH", UTILITIES["SOUTH"], 2, 6, "76.00"),
        ("WEST", UTILITIES["WEST"], 5, 17, "66.00"),
    ),
    (8, 10, 8, 7, 6, 5),
    "0.90",
    small_class="Small business",
)
SCENARIOS = (
    FULL_SIZE,
    FOUR_PRODUCTS,
    Scenario(
        "One product, with a sealed round",
        "If supply falls below the tranche target, bidders who just withdrew submit sealed bids.",
        "firstenergy-ohio",
        (("ALL-12", UTILITIES["NORTH"], 17, 100, "68.00"),),
        (8, 12, 10, 9, 7, 6),
        "0.25",
    ),
    Scenario(
        "One product, with exit prices",
        "Name an exit price each time you withdraw. All winners get one clearing price. You have two "
        "extensions.",
        "aep-ohio",
        (("ENERGY", UTILITIES["WEST"], 25, 100, "58.00"),),
        (10, 18, 14, 12, 10, 8),
        "0.20",
    ),
    Scenario(
        "A sealed-bid RFP",
        "Name a price for each tranche, once. The lowest offers win, and each winner is paid its own price.",
        "sealed-bid-rfp",
        (("EAST", UTILITIES["EAST"], 6, 12, "74.00"), ("SOUTH", UTILITIES["SOUTH"], 4, 8, "79.00")),
        (6, 8, 7, 6, 5, 4),
        "1.20",
        small_class="Farm",
    ),
)
SHORT_ROUNDS = {
    "early_rounds": 1,
    "early_round_seconds": 120,
    "round_seconds": 60,
    "early_gap_seconds": 8,
    "gap_seconds": 8,
    "calculating_seconds": 30,
}
# Steeper than the presets', so that a visitor is through in a few minutes.
STEEP = tuple(
    DecrementRow(from_round=1, from_excess=Decimal(excess), percent=Decimal(percent))
    for excess, percent in (("0", "1.5"), ("0.25", "3"), ("0.75", "5"))
)


FIXED_PRICE = PriceFormula(
    customer_class=ANY_CLASS,
    fixed_percent=Decimal(100),
    spot_percent=Decimal(0),
    adder=Decimal(0),
    seasonal=False,
)


def scenario_of(auction: Auction) -> Scenario | None:
    return next((s for s in SCENARIOS if s.rulebook_name == auction.rulebook_name), None)


def latest_copy(scenario: Scenario) -> Auction:
    return (
        Auction.of(Tenant.objects.get(slug=cast.SLUG))
        .filter(rulebook_name=scenario.rulebook_name)
        .latest("created_at")
    )


def product_values(scenario: Scenario, first_day: date, months: int = 3) -> list[dict[str, Any]]:
    reserved = presets()[scenario.preset].rules.reservation_prices
    usual = Delivery(scenario.small_class, months, Decimal(10))
    return [
        {
            "code": code,
            "utility": utility,
            "customer_class": delivery.customer_class,
            "first_day": first_day,
            "last_day": month_start(first_day, delivery.months) - timedelta(days=1),
            "target": target,
            "class_tranches": class_tranches,
            "tranche_mw": delivery.tranche_mw,
            "min_price": Decimal(price) - 10,
            "max_price": Decimal(price) + 5,
            "starting_price": Decimal(price),
            "reservation_price": Decimal(price) - Decimal("3.25") if reserved else None,
        }
        for code, utility, target, class_tranches, price in scenario.products
        for delivery in [scenario.deliveries.get(code, usual)]
    ]


def add_robots(auction: Auction, scenario: Scenario, market_day: str = "") -> None:
    """The visitor's company gets one too, which stands in until the visitor takes the seat.

    Each `market_day` gives the robots other costs.
    """
    for bidder in auction.bidders.select_related("company"):
        luck = Random(f"{scenario.preset}|{bidder.company.name}{market_day}")
        costs = {
            code: CostCurve(Decimal(price) * luck.randint(76, 86) / 100, Decimal(scenario.cost_step))
            for code, *_, price in scenario.products
        }
        style = Style.WITHHOLDING if bidder.company.name == cast.RIVALS[0] else Style.STRAIGHTFORWARD
        strategy = Strategy(style, costs, bidder.eligibility)
        Robot.insert(bidder=bidder, strategy=STRATEGY.dump_python(strategy, mode="json"))


@transaction.atomic
def set_up(scenario: Scenario, plan: dict[str, Any] = SHORT_ROUNDS) -> Auction:
    manager, today = cast.actor("manager"), timezone.localdate(timezone=cast.actor("manager").tenant.zone)
    copies = manager.tenant.auctions.filter(rulebook_name=scenario.rulebook_name).count()
    short = {
        "min_round_seconds": 1,
        "min_gap_seconds": 1,
        "extension_seconds": 30,
        "bid_window_seconds": 600,
        "decrements": STEEP,
        "standing_bids": True,
        # It is set up and played in the same minute.
        "prices_notice_days": 0,
        "security_per_tranche": Decimal(0),
        "price_formulas": (FIXED_PRICE,),
        "commission_name": cast.COMMISSION,
    }
    auction = create_auction(
        manager,
        name=f"{scenario.name} ({copies + 1})" if copies else scenario.name,
        date=today,
        rulebook_name=scenario.rulebook_name,
        rules=presets()[scenario.preset].rules.model_copy(update=short),
    )
    save_products(manager, auction, product_values(scenario, market.next_june(today), 12))
    for name, eligibility in zip((cast.VISITOR, *cast.RIVALS), scenario.eligibilities, strict=False):
        register_directly(manager, auction, cast.company(name), eligibility)
    add_robots(auction, scenario)
    if not auction.rules.has_clock:
        plan = {name: value for name, value in plan.items() if "round" not in name}
    change_plan(manager, auction, plan)
    return auction
