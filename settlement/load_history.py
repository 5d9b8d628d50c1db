"""Default service load that a higher package has published, such as the data room's years of history."""

from datetime import date, datetime
from decimal import Decimal

from django.dispatch import Signal

from tenants.models import Tenant

# Sent with `tenant`, `utility` and `customer_class`. A receiver answers as `published_history` does.
history_wanted = Signal()

History = dict[date, dict[datetime, Decimal]]


def published_history(tenant: Tenant, utility: str, customer_class: str) -> History:
    """MWh by month, then by the hour's beginning in UTC. A month with any gap is left out."""
    answers = history_wanted.send(None, tenant=tenant, utility=utility, customer_class=customer_class)
    histories = (answer for _, answer in answers if isinstance(answer, dict))
    return {month: hours for history in histories for month, hours in history.items()}
