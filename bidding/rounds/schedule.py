"""When rounds open and end."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from bidding.models import Plan, Round
from tenants.models import Tenant
from tenants.program.business_days import BusinessDays


@dataclass(frozen=True, slots=True)
class Slot:
    number: int
    opens_at: datetime
    closes_at: datetime


def slot_from(plan: Plan, number: int, opens_at: datetime) -> Slot:
    seconds = plan.early_round_seconds if number <= plan.early_rounds else plan.round_seconds
    # In UTC, since adding to a local time would go wrong across a clock change.
    opens_at = opens_at.astimezone(UTC)
    return Slot(number, opens_at, opens_at + timedelta(seconds=seconds))


def slot_after(plan: Plan, tenant: Tenant, number: int, published_at: datetime) -> Slot:
    """The round that follows round `number`. Its gap counts from when the results went out."""
    gap = _gap_after(plan, number)
    return slot_from(plan, number + 1, _after_recess(plan, tenant, published_at + timedelta(seconds=gap)))


def opening_after_pause(plan: Plan, tenant: Tenant, round: Round, now: datetime) -> datetime:
    """It keeps what was left of the gap. A recess or a delay is no part of that, and runs on meanwhile."""
    assert round.paused_at is not None
    gap = timedelta(seconds=_gap_after(plan, round.number - 1))
    at = now + min(round.opens_at - round.paused_at, gap)
    was_set_in_the_recess = _after_recess(plan, tenant, round.opens_at) != round.opens_at
    return max(round.opens_at, at if was_set_in_the_recess else _after_recess(plan, tenant, at))


def _gap_after(plan: Plan, number: int) -> int:
    return plan.early_gap_seconds if number <= plan.early_rounds else plan.gap_seconds


def expected_slots(plan: Plan, tenant: Tenant, last: Slot, count: int) -> Iterator[Slot]:
    for _ in range(count):
        last = slot_after(plan, tenant, last.number, last.closes_at + timedelta(seconds=plan.phase_seconds))
        yield last


def _after_recess(plan: Plan, tenant: Tenant, at: datetime) -> datetime:
    if plan.recess_from is None or plan.recess_until is None:
        return at
    local = at.astimezone(tenant.zone)
    if plan.recess_until <= local.time() < plan.recess_from:
        return at
    evening = local.date() if local.time() >= plan.recess_from else local.date() - timedelta(days=1)
    return datetime.combine(BusinessDays.of(tenant).add(evening, 1), plan.recess_until, tenant.zone)
