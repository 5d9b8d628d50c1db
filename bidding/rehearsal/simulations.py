"""Simulations from an auction's own settings, run in the background."""

import logging
from datetime import timedelta
from decimal import Decimal
from typing import Any

from django.db.models import Q
from django.utils import timezone
from pydantic import ValidationError

from auctions.changes import changing
from auctions.models import Auction
from auctions.rulebooks.rules import DecrementRow
from bidding.engine.money import round_half_up
from bidding.models import Simulation
from bidding.rounds.state import plan_of
from bidding.simulation.run import NeverCloses
from bidding.simulation.scenario import Scenario
from bidding.simulation.study import percentiles, simulate, summarise
from formats.writing.charts import MAX_NAMED_LINES
from tenants.actors import Actor
from tenants.background.tenant_turns import by_turns
from tenants.errors import Refused

logger = logging.getLogger(__name__)
MAX_RUNS = 2_000
# Runs × bidders × products: a few minutes of one core.
MAX_WORK = 2_000_000
CHARTED = ("rounds", "paid_above_cheapest")
# The same for every variant, so that each meets the same bidders.
_SEED = 1
_ABANDONED_AFTER = timedelta(minutes=10)


def scenario_from(
    auction: Auction,
    *,
    decrements: tuple[DecrementRow, ...],
    price_change: Decimal,
    bidders: tuple[int, int],
    sizes: tuple[int, int],
    costs: tuple[int, int],
) -> Scenario:
    """`costs` are percentages of the auction's own starting prices, whatever a variant does to those."""
    products = []
    for product in auction.products.all():
        price = product.starting_price or product.max_price
        if price is None:
            raise Refused(f"Enter a starting price or a price range for {product.code} first.")
        start = round_half_up(price * (100 + price_change) / 100)
        reservation = min(product.reservation_price, start) if product.reservation_price else None
        cost = [round_half_up(price * percent / 100) for percent in costs]
        products.append(
            {
                "id": product.code,
                "target": product.target,
                "starting_price": start,
                "reservation_price": reservation,
                "cost": cost,
            }
        )
    plan = plan_of(auction)
    schedule = {
        "early_rounds": plan.early_rounds,
        "early_minutes": (plan.early_round_seconds + plan.early_gap_seconds) / 60,
        "minutes": (plan.round_seconds + plan.gap_seconds) / 60,
    }
    # Carried tranches can give a one-product rulebook a second product.
    rules = auction.rules.model_copy(update={"decrements": decrements, "several_products": True}).model_dump(
        mode="json"
    )
    try:
        return Scenario.model_validate(
            {
                "rulebook": "dayton",
                "rules": rules,
                "products": products,
                "bidders": {"count": bidders, "size": sizes},
                "schedule": schedule,
            }
        )
    except ValidationError as error:
        raise Refused(
            f"This cannot be simulated: {error.errors()[0]['msg'].removeprefix('Value error, ')}."
        ) from None


def queue_simulation(
    actor: Actor, auction: Auction, scenario: Scenario, *, name: str, runs: int, inputs: dict[str, Any]
) -> None:
    if runs * scenario.bidders.count[1] * len(scenario.products) > MAX_WORK:
        raise Refused(
            f"Runs × bidders × products may be at most {MAX_WORK:,} here. Use `tickdown simulate` for more.",
            field="runs",
        )
    with changing(actor, auction) as change:
        if auction.simulations.count() >= MAX_NAMED_LINES:
            raise Refused(f"Up to {MAX_NAMED_LINES} variants can be compared at once. Remove one first.")
        auction.simulations.create(
            name=name,
            runs=runs,
            scenario=scenario.model_dump(mode="json"),
            inputs=inputs,
            created_at=change.now,
        )


def run_waiting() -> None:
    unclaimed = Q(touched_at=None) | Q(touched_at__lt=timezone.now() - _ABANDONED_AFTER)
    for job in by_turns(Simulation.unscoped.filter(unclaimed, summary__isnull=True, failure="")):
        if job.own_row().filter(touched_at=job.touched_at).update(touched_at=timezone.now()):
            _run(job)


def _run(job: Simulation) -> None:
    row = job.own_row()

    def progress(done: int) -> None:
        if not row.update(done=done, touched_at=timezone.now()):
            raise NeverCloses("The simulation was removed.")

    try:
        results = simulate(Scenario.model_validate(job.scenario), job.runs, _SEED, progress=progress)
    except NeverCloses as fault:
        row.update(failure=str(fault))
    except Exception:
        logger.exception("Simulation %s failed.", job.pk)
        row.update(failure="The simulation failed. The server's log has the cause.")
    else:
        curves = {name: percentiles([getattr(result, name) for result in results]) for name in CHARTED}
        row.update(summary=summarise(results) | {"curves": curves})
