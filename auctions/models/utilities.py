"""A program's utilities and their customer classes."""

from django.db import models
from django.db.models import Q

from tenants.models import Tenant
from tenants.scoping import TenantData


class Utility(TenantData):
    """A company that buys supply."""

    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="utilities")
    name = models.CharField(max_length=80)
    former_names = models.JSONField(default=list)
    legal_name = models.CharField(max_length=200, blank=True)
    address = models.TextField(blank=True)
    # Of the month after delivery. If that is not a business day, payment falls on the next.
    payment_day = models.PositiveSmallIntegerField(null=True)
    payment_terms = models.TextField(blank=True)
    merged_into = models.ForeignKey("self", models.PROTECT, null=True, related_name="twins")

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(
                fields=["tenant", "name"], condition=Q(merged_into=None), name="one_utility_of_a_name"
            )
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def names(self) -> list[str]:
        return [name for name in (self.name, self.legal_name, *self.former_names) if name]


class CustomerClass(TenantData):
    tenant_path = "utility__tenant"

    utility = models.ForeignKey(Utility, models.CASCADE, related_name="classes")
    name = models.CharField(max_length=60)
    former_names = models.JSONField(default=list)

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["utility", "name"], name="one_class_of_a_name")]

    def __str__(self) -> str:
        return self.name

    @property
    def names(self) -> list[str]:
        return [self.name, *self.former_names]
