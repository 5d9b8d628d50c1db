from django.db import models

from tenants.append_only import AppendOnly
from tenants.models import Tenant
from tenants.scoping import TenantData


class TrailEntry(AppendOnly, TenantData):
    """Outside the hash chains, so that a sign-in or a download never waits for a lock."""

    class Kind(models.TextChoices):
        SIGN_IN = "sign-in", "Sign-in"
        FAILED_SIGN_IN = "failed-sign-in", "Failed sign-in"
        RIGHTS = "rights", "Change of rights"
        DOWNLOAD = "download", "Download"

    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="+", db_index=False)
    at = models.DateTimeField()
    kind = models.CharField(max_length=16, choices=Kind)
    # An email address, or the name of the operator's command.
    who = models.CharField(max_length=254)
    roles = models.CharField(max_length=250, blank=True)
    detail = models.TextField()
    ip_address = models.CharField(max_length=45, blank=True)
    # A summary stands for all such events of an auction, or else of a day, and is dated at its start.
    is_summary = models.BooleanField(default=False)
    auction_id = models.UUIDField(null=True)

    class Meta:
        ordering = ["-at", "who", "kind"]
        indexes = [models.Index(fields=["tenant", "at"], name="trail_by_time")]
