from django.db import models

from auctions.models import Auction
from tenants.models import Company, Person
from tenants.scoping import TenantData


class AssociationCase(TenantData):
    """Applicants that may be associated. It is settled while one ruling covers them all."""

    tenant_path = "auction__tenant"

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="association_cases")
    members = models.ManyToManyField(Company, related_name="+")
    at = models.DateTimeField()
    # Why it was raised, a sentence each.
    grounds = models.JSONField(default=list)

    class Meta:
        ordering = ["at"]


class Comment(TenantData):
    """What an overseer says of a case or, with no case, of the auction. Nothing is computed from it."""

    class Stance(models.TextChoices):
        INDEPENDENT = "independent", "They may bid independently"
        RESTRICT = "restrict", "They may bid, with restrictions"
        EXCLUDE = "exclude", "One or more should not bid"

    tenant_path = "auction__tenant"

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="comments")
    case = models.ForeignKey(AssociationCase, models.PROTECT, null=True, related_name="comments")
    by = models.ForeignKey(Person, models.PROTECT, related_name="+")
    role = models.CharField(max_length=20)
    at = models.DateTimeField()
    stance = models.CharField(max_length=12, choices=Stance, blank=True)
    text = models.TextField()

    class Meta:
        ordering = ["at"]
