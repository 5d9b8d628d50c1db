"""What settlement keeps under the name of a utility or class, which therefore cannot be removed."""

from auctions.utilities.renaming import Uses
from settlement.forecast.selectors import assumptions_of, forecast_of
from settlement.models import Import, ScheduleEntry
from tenants.models import Tenant

_LOAD = ("utility", "customer_class")


def settlement_uses(*, tenant: Tenant, **_: object) -> Uses:
    prices = {(each.utility, each.year): each.price for each in tenant.capacity_prices.all()}
    return {
        "entries in the auction schedule": ScheduleEntry.of(tenant).values_list(*_LOAD),
        "a load forecast": {load for load, _month in forecast_of(tenant)},
        "cost assumptions": assumptions_of(tenant),
        "hourly files": tenant.imports.exclude(state=Import.State.REFUSED).values_list(*_LOAD),
        "capacity prices": {(utility, "") for (utility, _year), price in prices.items() if price is not None},
        "capacity obligations": tenant.capacity_obligations.values_list(*_LOAD),
    }
