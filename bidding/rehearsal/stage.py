"""Setting up an auction in which nothing is at stake, and from which nothing real can be learned."""

from dataclasses import dataclass
from decimal import Decimal
from random import Random
from typing import Any

from django.utils import timezone

from auctions.changes import preparing
from auctions.models import Auction
from auctions.products.editing import save_product
from auctions.registration import register
from auctions.rulebooks.rules import DecrementRow, Rules
from auctions.setup.creating import create_auction
from bidding.models import Plan, Robot
from bidding.simulation.robots import STRATEGY, CostCurve, Script, Strategy, Style
from bidding.start.starting import change_plan
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.models import Company

ROBOTS = 5
# Steep, to be over soon, and unlike the real table, which may be secret.
_DECREMENTS = (DecrementRow(from_round=1, from_excess=Decimal(0), percent=Decimal(5)),)
_COPIED = ("code", "utility", "customer_class", "first_day", "last_day", "target", "class_tranches")


@dataclass(frozen=True, slots=True)
class Staging:
    rules: Rules
    products: list[dict[str, Any]]
    people: dict[Company, int]
    robots: list[tuple[int, Strategy | Script]]


def harmless_rules(rules: Rules, **changes: Any) -> Rules:
    made_up = {
        "decrements": _DECREMENTS,
        "range_floor_percent": 100,
        "min_round_seconds": 1,
        "min_gap_seconds": 1,
        "extension_seconds": 60,
    }
    return rules.model_copy(update=made_up | changes)


def like(real: Auction, companies: list[Company], *, with_robots: bool, **rule_changes: Any) -> Staging:
    """The real products and mechanism. Prices start far above any market's, so nobody mistakes them."""
    luck, cap = Random(), max(1, real.load_cap)
    products = [
        {name: getattr(product, name) for name in _COPIED}
        | {"starting_price": Decimal(luck.randrange(200, 260, 5))}
        for product in real.products.all()
    ]

    def robot(style: Style) -> tuple[int, Strategy]:
        size = luck.randint((cap + 1) // 2, cap)
        costs = {
            p["code"]: CostCurve(p["starting_price"] * luck.randint(70, 88) / 100, Decimal(12) / p["target"])
            for p in products
        }
        return size, Strategy(style, costs, size)

    styles = (
        [Style.WITHHOLDING, Style.FORGETFUL, *[Style.STRAIGHTFORWARD] * (ROBOTS - 2)] if with_robots else []
    )
    # Carried tranches can give a one-product rulebook a second product.
    several = real.rules.several_products or len(products) > 1
    rules = harmless_rules(real.rules, **{"several_products": several} | rule_changes)
    return Staging(
        rules, products, dict.fromkeys(companies, (cap + 1) // 2), [robot(style) for style in styles]
    )


def stage(
    actor: Actor,
    real: Auction,
    staging: Staging,
    *,
    kind: Auction.Kind,
    name: str,
    round_seconds: int,
    gap_seconds: int,
) -> Auction:
    with changing_tenant(actor):
        auction = create_auction(
            actor,
            name=name,
            date=timezone.localdate(timezone=actor.tenant.zone),
            # Both verifiers read this name in the log, so it cannot be reworded.
            rulebook_name=f"{kind.value.title()} rules",
            rules=staging.rules,
            kind=kind,
            rehearses=real,
        )
        for values in staging.products:
            save_product(actor, auction, values)
        with preparing(actor, auction) as change:
            for company, eligibility in staging.people.items():
                register(change, company, eligibility)
            for number, (eligibility, strategy) in enumerate(staging.robots, start=1):
                company, _ = actor.tenant.companies.get_or_create(
                    name=f"Robot {number} (rehearsals)", defaults={"is_robot": True}
                )
                Robot.insert(
                    bidder=register(change, company, eligibility),
                    strategy=STRATEGY.dump_python(strategy, mode="json"),
                )
        lengths = {
            "early_round_seconds": round_seconds,
            "round_seconds": round_seconds,
            "early_gap_seconds": gap_seconds,
            "gap_seconds": gap_seconds,
        }
        change_plan(actor, auction, {"early_rounds": 0, "review": Plan.Review.NEVER, **lengths})
    return auction
