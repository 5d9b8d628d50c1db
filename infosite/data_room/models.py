from datetime import date
from zoneinfo import ZoneInfo

from django.db import models

from tenants.models import Tenant, Upload
from tenants.scoping import TenantData, Withdrawable

# By series, then by month as YYYY-MM: each of the month's hours in order, or a monthly table's one figure.
# None is a gap.
Figures = dict[str, dict[str, list[str | None]]]
DEFAULT_SERVICE, SHOPPING, TOTAL = HOURLY_SERIES = ("Default service", "Shopping", "Total")


class DataSet(TenantData):
    """Its figures are those of its revisions, each laid over the ones before."""

    class Kind(models.TextChoices):
        HOURLY = "hourly", "Hourly load"
        MONTHLY = "monthly", "Monthly statistics"

    class Audience(models.TextChoices):
        PUBLIC = "public", "Public"
        QUALIFIED = "qualified", "Qualified Bidders only"

    class Losses(models.TextChoices):
        UNSTATED = "", "Not stated"
        INCLUDED = "included", "Included in the figures"
        EXCLUDED = "excluded", "Not included in the figures"

    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="data_sets")
    utility = models.CharField(max_length=80)
    customer_class = models.CharField(max_length=60)
    kind = models.CharField(max_length=7, choices=Kind)
    # The zone that divides its hours into months, even if the program's zone is changed later.
    zone_name = models.CharField(max_length=60)
    audience = models.CharField(max_length=9, choices=Audience, default=Audience.QUALIFIED)
    description = models.TextField(blank=True)
    losses = models.CharField(max_length=8, choices=Losses, blank=True)
    # Pairs of a name and a multiplier.
    loss_factors = models.JSONField(default=list)
    # Null for a set that is no longer updated.
    stale_after_days = models.PositiveSmallIntegerField(null=True, default=90)
    # The rest is derived from the revisions, so that lists need not read any figures.
    first_day = models.DateField(null=True)
    # Null while nothing is published.
    through = models.DateField(null=True)
    # The last day of the series that is furthest behind.
    all_through = models.DateField(null=True)
    missing = models.PositiveIntegerField(default=0)
    revised_at = models.DateTimeField(null=True)
    overview = models.JSONField(default=dict)

    class Meta:
        ordering = ["utility", "customer_class", "kind", "revised_at"]

    def __str__(self) -> str:
        return f"{self.utility}, {self.customer_class}: {self.get_kind_display().lower()}"

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.zone_name)

    @property
    def is_hourly(self) -> bool:
        return self.kind == self.Kind.HOURLY

    @property
    def is_public(self) -> bool:
        return self.audience == self.Audience.PUBLIC

    def is_stale(self, today: date) -> bool:
        if self.all_through is None or self.stale_after_days is None:
            return False
        return (today - self.all_through).days > self.stale_after_days


class Revision(Withdrawable, TenantData):
    """A draft until it has a number. One with no figures records a change of loss factors."""

    tenant_path = "data_set__tenant"

    data_set = models.ForeignKey(DataSet, models.PROTECT, related_name="revisions")
    number = models.PositiveIntegerField(null=True)
    at = models.DateTimeField()
    upload = models.ForeignKey(Upload, models.PROTECT, null=True, related_name="+")
    figures = models.JSONField(default=dict)
    # A draft's reading: the file's series, which were chosen, the answers, and what the reader said.
    findings = models.JSONField(default=dict)
    # What it added and replaced, in words.
    summary = models.TextField(blank=True)
    note = models.TextField(blank=True)
    withdrawal_reason = models.TextField(blank=True)

    class Meta:
        ordering = ["number", "at"]
        constraints = [models.UniqueConstraint(fields=["data_set", "number"], name="revisions_have_an_order")]

    @property
    def figures_in_order(self) -> Figures:
        """A database's JSON does not keep the order of the file's series."""
        return {name: self.figures[name] for name in self.findings.get("order", self.figures)}
