"""Forecasts and cost assumptions follow a utility or class that is renamed or merged."""

from auctions.utilities.renaming import Moves
from settlement.models import CostAssumptions, ForecastMonth
from tenants.models import Tenant


def move_forecasts(*, tenant: Tenant, moves: Moves, **_: object) -> None:
    for rows in ForecastMonth.of(tenant), CostAssumptions.of(tenant):
        for old in set(rows.values_list("utility", "customer_class")):
            if new := moves.of(*old):
                rows.filter(utility=old[0], customer_class=old[1]).update(
                    utility=new[0], customer_class=new[1]
                )


def describe_forecast_move(*, tenant: Tenant, moves: Moves, **_: object) -> list[str]:
    loads = set(ForecastMonth.of(tenant).values_list("utility", "customer_class"))
    if not any(moves.of(*load) for load in loads):
        return []
    return ["The load forecast will follow. Where two forecasts cover one month, the later one counts."]
