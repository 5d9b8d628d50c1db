"""The documents that the manager files with the report."""

from django.db import models

from settlement.models.supply import Review
from tenants.models import Upload
from tenants.scoping import TenantData


class Exhibit(TenantData):
    """A correction ends one row and starts another, so each version of the report keeps its own exhibits."""

    tenant_path = "review__auction__tenant"

    review = models.ForeignKey(Review, models.PROTECT, related_name="exhibits")
    number = models.PositiveIntegerField()
    title = models.CharField(max_length=150)
    document = models.ForeignKey(Upload, models.PROTECT, related_name="+")
    is_public = models.BooleanField(default=False)
    # The numbers of the first version of the report that has it, and of the first that no longer does.
    from_version = models.PositiveIntegerField()
    until_version = models.PositiveIntegerField(null=True)

    class Meta:
        ordering = ["number"]

    def __str__(self) -> str:
        return f"Exhibit {self.number}"

    @property
    def marking(self) -> str:
        return "Public" if self.is_public else "Confidential"
