from django.db import models

from tenants.models import Tenant
from tenants.scoping import TenantData


class Provider(TenantData):
    """Sessions name the row that they began through, so replacing or deleting it ends them."""

    tenant = models.OneToOneField(Tenant, models.PROTECT, related_name="+")
    issuer = models.CharField(max_length=300)
    client_id = models.CharField(max_length=190)
    sealed_secret = models.TextField()
    # What its discovery document said when it was saved, so that no visitor can make the server ask.
    configuration = models.JSONField()
    asks_second_factor = models.BooleanField(default=False)
