"""What a supplier's own trading desk stores. Nobody outside the company may read any of it."""

from django.db import models
from django.db.models import Q

from auctions.models import Auction
from tenants.models import Company, Person
from tenants.scoping import Scoped


class DeskSheet(Scoped):
    """A company's trading limits and costs in one auction.

    Each change adds a row. The earlier rows are the company's own history, since the audit log gets nothing.
    """

    tenant_path = "auction__tenant"

    # Not the registration, so that the limits outlast one that is removed and made again.
    auction = models.ForeignKey(Auction, models.CASCADE, related_name="+")
    company = models.ForeignKey(Company, models.CASCADE, related_name="+")
    # Prices as text, by each product's id, since its code can change before round 1.
    lowest_prices = models.JSONField(default=dict)
    costs = models.JSONField(default=dict)
    most_mw = models.DecimalField(max_digits=9, decimal_places=2, null=True)
    by = models.CharField(max_length=120)
    at = models.DateTimeField()
    is_current = models.BooleanField(default=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["auction", "company"], condition=Q(is_current=True), name="one_current_desk_sheet"
            )
        ]


class LimitSetter(Scoped):
    """A person whom a company has chosen to change its trading limits, in all of the program's auctions."""

    tenant_path = "company__tenant"

    company = models.ForeignKey(Company, models.CASCADE, related_name="+")
    person = models.ForeignKey(Person, models.CASCADE, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["company", "person"], name="one_limit_setter_row")]
