"""The approved schedule of future auctions."""

from datetime import date
from fractions import Fraction

from django.db import models
from django.db.models import F, Q

from auctions.models import LoadKey, Product
from formats.values.dates import month_start
from formats.values.text import day
from tenants.models import Tenant
from tenants.scoping import Scoped, TenantData, Withdrawable


class PlannedAuction(TenantData):
    """An auction on the schedule. It is listed only while it has an entry."""

    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="planned_auctions")
    # Needed only to tell apart auctions on the same date.
    name = models.CharField(max_length=80, blank=True)
    # The first of the month, until a day is set.
    on = models.DateField()
    has_day = models.BooleanField()

    class Meta:
        ordering = ["on", "name"]

    def __str__(self) -> str:
        return f"{self.name} ({self.when})" if self.name else f"{self.when} auction"

    @property
    def when(self) -> str:
        return day(self.on) if self.has_day else f"{self.on:%b %Y}"

    def has_passed(self, today: date) -> bool:
        return self.on < (today if self.has_day else month_start(today))


class ScheduleEntry(Withdrawable, TenantData):
    """Tranches of one utility's class that a planned auction will buy for one delivery period."""

    tenant_path = "plan__tenant"

    plan = models.ForeignKey(PlannedAuction, models.PROTECT, related_name="entries")
    utility = models.CharField(max_length=80)
    customer_class = models.CharField(max_length=60)
    first_day = models.DateField()
    last_day = models.DateField()
    tranches = models.PositiveIntegerField()
    class_tranches = models.PositiveIntegerField()
    # The product that was created from it.
    product = models.ForeignKey(Product, models.SET_NULL, null=True, related_name="+")

    class Meta:
        ordering = ["plan__on", "plan__name", "utility", "customer_class", "first_day", "last_day"]
        constraints = [
            models.CheckConstraint(condition=Q(last_day__gte=F("first_day")), name="entry_runs_forward"),
            models.CheckConstraint(
                condition=Q(tranches__gte=1, tranches__lte=F("class_tranches")), name="entry_within_the_class"
            ),
        ]

    @property
    def load_key(self) -> LoadKey:
        return self.utility.casefold(), self.customer_class.casefold()

    @property
    def share(self) -> Fraction:
        return Fraction(self.tranches, self.class_tranches)


class SchedulePublication(Scoped):
    """Whether the Information Website shows the ladder."""

    tenant = models.OneToOneField(Tenant, models.PROTECT, related_name="+")
    is_published = models.BooleanField(default=False)
