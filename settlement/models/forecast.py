"""What future costs are estimated from. Of the rows for the same thing, the latest counts."""

from decimal import Decimal

from django.db import models

from tenants.models import Tenant
from tenants.scoping import TenantData


class ForecastMonth(TenantData):
    """A whole class's load in a month. Replaced rows are kept, so an earlier forecast can be read again."""

    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="forecast_months")
    utility = models.CharField(max_length=80)
    customer_class = models.CharField(max_length=60)
    month = models.DateField()
    # Both are null in a row that withdraws the month's forecast.
    on_peak_mwh = models.DecimalField(max_digits=12, decimal_places=3, null=True)
    off_peak_mwh = models.DecimalField(max_digits=12, decimal_places=3, null=True)
    # In $/MWh. Null if the class's usual price applies.
    spot_price = models.DecimalField(max_digits=7, decimal_places=2, null=True)
    is_from_history = models.BooleanField(default=False)
    # Counts the program's changes to its forecast.
    revision = models.PositiveIntegerField()
    entered_at = models.DateTimeField()

    class Meta:
        ordering = ["revision"]
        indexes = [models.Index(fields=["tenant", "month"], name="forecast_by_month")]


class CostAssumptions(TenantData):
    """What a utility states for one class's blended cost and price to compare."""

    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="cost_assumptions")
    utility = models.CharField(max_length=80)
    customer_class = models.CharField(max_length=60)
    # In $/MWh, for the spot part of a price formula and for load that no contract covers.
    spot_price = models.DecimalField(max_digits=7, decimal_places=2, null=True)
    losses_percent = models.DecimalField(max_digits=6, decimal_places=4, null=True)
    tax_percent = models.DecimalField(max_digits=6, decimal_places=4, null=True)
    # Pairs of a name and $/MWh, both as text.
    adder_values = models.JSONField(default=list)
    monthly_kwh = models.PositiveIntegerField(default=750)
    revision = models.PositiveIntegerField()
    entered_at = models.DateTimeField()

    class Meta:
        ordering = ["revision"]

    @property
    def adders(self) -> list[tuple[str, Decimal]]:
        return [(name, Decimal(amount)) for name, amount in self.adder_values]
