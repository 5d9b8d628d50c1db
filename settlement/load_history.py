"""Default service load that a higher package has published, such as the data room's years of history."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.dispatch import Signal

from tenants.models import Tenant

# Sent with `tenant`, `utility` and `customer_class`. A receiver answers as `published_history` does.
history_wanted = Signal()

History = dict[date, dict[datetime, Decimal]]


def published_history(tenant: Tenant, utility: str, customer_class: str) -> History:
    """MWh by month, then by the hour's beginning in UTC. A month with any gap is left out."""
    answers: list[tuple[Any, Any]] = history_wanted.send(
        None, tenant=tenant, utility=utility, customer_class=customer_class
    )
    return {month: hours for _, history in answers for month, hours in (history or {}).items()}
