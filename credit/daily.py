"""The recurring credit work of every program that has entered margin terms."""

from credit.calls.issuing import tell_of_overdue_calls
from credit.statements.making import make_daily_statements
from tenants.background.sweeps import each_alone
from tenants.models import Tenant


def run_margin() -> None:
    tenants = list(Tenant.objects.filter(margin_terms__isnull=False).distinct())
    each_alone(tenants, make_daily_statements)
    each_alone(tenants, tell_of_overdue_calls)
