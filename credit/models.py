"""Of the terms, assessments and product terms for the same thing, the latest counts. Earlier ones stay."""

from datetime import time
from decimal import Decimal
from uuid import UUID

from django.db import models
from django.db.models import Q

from auctions.models import Product, Utility
from tenants.append_only import AppendOnly
from tenants.models import Company, Tenant
from tenants.scoping import Scoped, TenantData, Withdrawable

# A counterparty: the ids of a supplier and of its payer, which is None where the utilities pay together.
Key = tuple[UUID, UUID | None]


def _dollars(*, null: bool = False) -> "models.DecimalField[Decimal, Decimal]":
    return models.DecimalField(max_digits=18, decimal_places=2, null=null)


class MarginTerms(AppendOnly, Scoped):
    class RatingRule(models.TextChoices):
        SECOND = "second", "The lower of two ratings, or the lower of the two highest of three"
        LOWEST = "lowest", "The lowest rating"
        HIGHEST = "highest", "The highest rating"

    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="margin_terms")
    is_on = models.BooleanField(default=True)
    multiplier = models.DecimalField(max_digits=6, decimal_places=4)
    threshold = _dollars()
    round_to = _dollars()
    days_to_post = models.PositiveSmallIntegerField()
    statement_time = models.TimeField(default=time(8))
    # Per tranche, for a product with no schedule of its own. The second is for hourly-priced products.
    independent = _dollars()
    independent_hourly = _dollars()
    rating_rule = models.CharField(max_length=8, choices=RatingRule, default=RatingRule.SECOND)
    # From the best rating down: a band's lowest rating on S&P's scale, its percent and its cap, as text.
    bands = models.JSONField(default=list)
    location = models.CharField(max_length=80)
    # By a utility's id, where its curves are for another location.
    other_locations = models.JSONField(default=dict)
    at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]

    @property
    def locations(self) -> list[str]:
        return list(dict.fromkeys([self.location, *self.other_locations.values()]))

    def location_of(self, product: Product) -> str:
        return str(self.other_locations.get(str(product.buyer_id), self.location))


class ProductTerms(AppendOnly, Scoped):
    tenant_path = "product__auction__tenant"

    product = models.ForeignKey(Product, models.PROTECT, related_name="+")
    # Entered initial prices, in the form of `Curve.quotes`.
    initial_quotes = models.JSONField(default=list)
    # In order: a month, and the independent requirement per tranche from that month on, as text.
    schedule = models.JSONField(default=list)
    at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]


class CreditAssessment(AppendOnly, Scoped):
    """The ratings and net worth are the guarantor's, if the supplier relies on one."""

    tenant_path = "company__tenant"

    company = models.ForeignKey(Company, models.PROTECT, related_name="credit_assessments")
    # By the agency's key.
    ratings = models.JSONField(default=dict)
    net_worth = _dollars()
    guarantor = models.CharField(max_length=120, blank=True)
    # Suppliers that name the same group are affiliates, and share one limit.
    group = models.CharField(max_length=120, blank=True)
    # Null for an equal part of whatever the group's stated shares leave.
    share_percent = models.DecimalField(max_digits=5, decimal_places=2, null=True)
    note = models.CharField(max_length=500, blank=True)
    by = models.CharField(max_length=200)
    at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]


class Curve(Withdrawable, TenantData):
    """A corrected curve is withdrawn, and a new one takes its place."""

    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="curves")
    date = models.DateField()
    location = models.CharField(max_length=80)
    # Each is a first month, a last month, and on-peak and off-peak $/MWh, as text. One price may be null.
    quotes = models.JSONField()
    file_name = models.CharField(max_length=200, blank=True)
    by = models.CharField(max_length=200)
    at = models.DateTimeField()

    class Meta:
        ordering = ["-date", "location", "-at"]
        constraints = [
            models.UniqueConstraint(
                fields=["tenant", "date", "location"],
                condition=Q(withdrawn_at=None),
                name="one_curve_per_day",
            )
        ]


class OfCounterparty(TenantData):
    tenant_path = "company__tenant"

    company = models.ForeignKey(Company, models.PROTECT, related_name="+")
    payer = models.ForeignKey(Utility, models.PROTECT, null=True, related_name="+")

    class Meta:
        abstract = True

    @property
    def key(self) -> Key:
        """It follows a merger of utilities, so select the payer with the row."""
        return self.company_id, (self.payer.merged_into_id or self.payer.pk) if self.payer else None

    @property
    def counterparty_url(self) -> str:
        return self.company.tenant.url("counterparty", *filter(None, self.key))


class MarginStatement(AppendOnly, OfCounterparty):
    """Of a counterparty's statements for one date, the highest revision counts."""

    date = models.DateField()
    revision = models.PositiveIntegerField()
    # Empty for the daily statement.
    cause = models.CharField(max_length=200, blank=True)
    at = models.DateTimeField()
    # A `tickdown-margin/1` document. The columns below repeat its results, for lists and charts.
    document = models.JSONField()
    exposure = _dollars()
    unsecured_credit = _dollars()
    required = _dollars()
    held = _dollars()
    call = _dollars()

    class Meta:
        ordering = ["date", "revision"]
        indexes = [models.Index(fields=["date"], name="statements_by_date")]
        constraints = [
            models.UniqueConstraint(
                fields=["company", "payer", "date", "revision"], name="one_statement_of_a_revision"
            ),
            models.UniqueConstraint(
                fields=["company", "date", "revision"],
                condition=Q(payer=None),
                name="one_joint_statement_of_a_revision",
            ),
        ]


class Demand(OfCounterparty):
    """One side asks the other to move collateral. Whether it has moved is read from the collateral itself."""

    statement = models.ForeignKey(MarginStatement, models.PROTECT, related_name="+")
    amount = _dollars()
    by = models.CharField(max_length=200)
    at = models.DateTimeField()
    # When a call was withdrawn, or a request was declined or withdrawn.
    ended_at = models.DateTimeField(null=True)
    reason = models.CharField(max_length=500, blank=True)

    class Meta:
        abstract = True
        ordering = ["at"]


class MarginCall(Demand):
    due_on = models.DateField()
    # By the id of each earlier call, what was still outstanding on it. Postings meet those calls first.
    ahead = models.JSONField(default=dict)
    overdue_told_at = models.DateTimeField(null=True)


class SurplusRequest(Demand):
    is_declined = models.BooleanField(default=False)
