"""Hourly files and capacity figures follow a utility or class that is renamed or merged."""

from collections import defaultdict
from datetime import date

from auctions.models import LoadKey
from auctions.utilities.renaming import Moves
from formats.values.text import count, listed
from settlement.models import HourlyMonth, Import
from settlement.models.billing import subject_of
from tenants.models import Tenant


def _moved(tenant: Tenant, moves: Moves) -> dict[Import, tuple[str, str]]:
    jobs = tenant.imports.only("tenant", "utility", "customer_class")
    return {job: names for job in jobs if (names := moves.of(job.utility, job.customer_class))}


def move_hours(*, tenant: Tenant, moves: Moves, **_: object) -> None:
    for job, (utility, customer_class) in _moved(tenant, moves).items():
        tenant.imports.filter(pk=job.pk).update(utility=utility, customer_class=customer_class)
    for price in tenant.capacity_prices.all():
        if names := moves.of(price.utility, ""):
            tenant.capacity_prices.filter(pk=price.pk).update(utility=names[0])
    for old in set(tenant.capacity_obligations.values_list("utility", "customer_class")):
        if names := moves.of(*old):
            rows = tenant.capacity_obligations.filter(utility=old[0], customer_class=old[1])
            rows.update(utility=names[0], customer_class=names[1])


def describe_move(*, tenant: Tenant, moves: Moves, **_: object) -> list[str]:
    moved = _moved(tenant, moves)
    lines = [f"{count(len(moved), 'hourly file')} will move to the new name."] if moved else []
    sources: defaultdict[tuple[str, date], set[LoadKey]] = defaultdict(set)
    accepted = HourlyMonth.accepted(tenant).values_list("source__utility", "source__customer_class", "month")
    for utility, customer_class, month in accepted:
        subject = subject_of(*moves.of(utility, customer_class) or (utility, customer_class))
        sources[subject, month].add((utility.casefold(), customer_class.casefold()))
    if twice := sorted({month for (_, month), loads in sources.items() if len(loads) > 1}):
        lines.append(
            f"Both have accepted hourly data for {listed(f'{month:%B %Y}' for month in twice)}. The file "
            "accepted "
            "later will be used for both. Issued invoices do not change; any difference is billed in a "
            "secondary settlement."
        )
    prices = ((utility, "") for utility in tenant.capacity_prices.values_list("utility", flat=True))
    loads = {*prices, *tenant.capacity_obligations.values_list("utility", "customer_class")}
    if any(moves.of(*load) for load in loads):
        lines.append(
            "Capacity prices and obligations will move to the new name. If a period has two entries, the "
            "later entry is used."
        )
    return lines
