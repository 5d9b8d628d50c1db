"""What staff and bidders write to each other during an auction."""

from django.db import models

from auctions.models import Auction, Bidder
from tenants.models import Person
from tenants.scoping import Scoped


class Announcement(Scoped):
    tenant_path = "auction__tenant"

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="announcements")
    # A bidder who is out sees none from after its last round. Zero is for everyone.
    round_number = models.PositiveIntegerField()
    at = models.DateTimeField()
    text = models.TextField()
    # By the manager, as against one that reports a control or the clock.
    is_written = models.BooleanField(default=False)

    class Meta:
        ordering = ["-id"]


class DeskMessage(Scoped):
    tenant_path = "bidder__auction__tenant"

    bidder = models.ForeignKey(Bidder, models.CASCADE, related_name="messages")
    author = models.ForeignKey(Person, models.PROTECT, related_name="+")
    from_desk = models.BooleanField()
    at = models.DateTimeField()
    text = models.TextField()

    class Meta:
        ordering = ["id"]
