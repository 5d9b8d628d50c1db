"""What a capacity true-up is worked out from. Of the rows for the same thing, the latest counts."""

from decimal import Decimal

from django.db import models

from tenants.models import Tenant
from tenants.scoping import TenantData


class CapacityPrice(TenantData):
    """The final price in a utility's zone, in $/MW-day."""

    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="capacity_prices")
    utility = models.CharField(max_length=80)
    # In whose June the delivery year starts.
    year = models.PositiveSmallIntegerField()
    # Null withdraws one that was entered by mistake.
    price = models.DecimalField(max_digits=7, decimal_places=2, null=True)
    ordinal = models.PositiveIntegerField()
    entered_at = models.DateTimeField()

    class Meta:
        ordering = ["ordinal"]


class CapacityObligation(TenantData):
    """A whole class's, in MW, on each day of a month."""

    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="capacity_obligations")
    utility = models.CharField(max_length=80)
    customer_class = models.CharField(max_length=60)
    month = models.DateField()
    figures = models.JSONField()
    ordinal = models.PositiveIntegerField()
    entered_at = models.DateTimeField()

    class Meta:
        ordering = ["ordinal"]

    @property
    def values(self) -> list[Decimal]:
        return [Decimal(figure) for figure in self.figures]
