from django.db import models

from tenants.models import Tenant
from tenants.scoping import Scoped


class OwedSignature(Scoped):
    """Lines that went into notices unsigned, because their process did not have the key at hand."""

    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="+")
    # The time of the notices.
    at = models.DateTimeField()
    lines = models.TextField()
    # What the signature is to cover.
    message = models.BinaryField()
