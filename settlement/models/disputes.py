from decimal import Decimal

from django.db import models

from settlement.invoicing.statement import Line
from settlement.models.billing import Adjustment, Invoice
from tenants.models import Upload
from tenants.scoping import TenantData


class Dispute(TenantData):
    """A supplier's objection to one line of an issued invoice."""

    class State(models.TextChoices):
        OPEN = "open", "Open"
        ADJUSTED = "adjusted", "Adjusted"
        DENIED = "denied", "Denied"
        WITHDRAWN = "withdrawn", "Withdrawn"

    tenant_path = "invoice__tenant"

    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="disputes")
    line_index = models.PositiveIntegerField()
    # What the supplier says that the line should be. Null if it disputes the whole line.
    claimed = models.DecimalField(max_digits=18, decimal_places=2, null=True)
    reason = models.TextField()
    document = models.ForeignKey(Upload, models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField()
    by = models.CharField(max_length=400)
    state = models.CharField(max_length=9, choices=State, default=State.OPEN)
    decided_at = models.DateTimeField(null=True)
    answer = models.TextField(blank=True)
    adjustment = models.OneToOneField(Adjustment, models.PROTECT, null=True, related_name="dispute")
    # When the amount that was set aside falls due, once the dispute is closed.
    due_on = models.DateField(null=True)

    class Meta:
        ordering = ["at", "line_index"]

    @property
    def line(self) -> Line:
        return self.invoice.statement.lines[self.line_index]

    @property
    def is_open(self) -> bool:
        return self.state == Dispute.State.OPEN

    @property
    def difference(self) -> Decimal:
        """What the supplier's figure would add to the invoice."""
        return (self.claimed or 0) - self.line.amount

    @property
    def set_aside(self) -> Decimal:
        """The part of the invoice that is not agreed. A claim that enlarges the invoice holds nothing up."""
        return abs(self.difference) if self.difference * self.invoice.total < 0 else Decimal(0)
