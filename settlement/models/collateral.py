from django.db import models

from qualification.models import Instrument
from tenants.scoping import Scoped


class ExpiryAlert(Scoped):
    """Marks an alert as sent. It holds the expiry date, so a renewed instrument gets new alerts."""

    tenant_path = "instrument__company__tenant"

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="expiry_alerts")
    expires_on = models.DateField()
    days_before = models.PositiveSmallIntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["instrument", "expires_on", "days_before"], name="each_alert_once"
            )
        ]
