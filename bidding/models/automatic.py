"""Bidding with nobody at the screen: robots, standing bids and simulations."""

from collections.abc import Iterable
from decimal import Decimal

from django.db import models

from auctions.models import Auction, Bidder, Product
from bidding.engine.terms import SealedOffer
from tenants.scoping import Scoped, TenantData


class Robot(Scoped):
    """Bids for its bidder as each round opens."""

    tenant_path = "bidder__auction__tenant"

    bidder = models.OneToOneField(Bidder, models.CASCADE, related_name="robot")
    strategy = models.JSONField()


class StandingBid(Scoped):
    tenant_path = "bidder__auction__tenant"

    bidder = models.OneToOneField(Bidder, models.CASCADE, related_name="standing_bid")
    # Tranches and prices by each product's id, since its code can change before round 1.
    steps = models.JSONField()
    by = models.CharField(max_length=120)
    confirmed_at = models.DateTimeField()
    confirmation = models.CharField(max_length=20)

    def schedule(self, products: Iterable[Product]) -> dict[str, list[SealedOffer]]:
        """A product that was added later has no steps."""
        return {
            product.code: [SealedOffer(n, Decimal(price)) for n, price in self.steps.get(str(product.pk), ())]
            for product in products
        }


class Simulation(TenantData):
    tenant_path = "auction__tenant"

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="simulations")
    name = models.CharField(max_length=30)
    # As typed, to start the next variant from.
    inputs = models.JSONField()
    scenario = models.JSONField()
    runs = models.PositiveIntegerField()
    created_at = models.DateTimeField()
    touched_at = models.DateTimeField(null=True)
    done = models.PositiveIntegerField(default=0)
    summary = models.JSONField(null=True)
    failure = models.TextField(blank=True)

    class Meta:
        ordering = ["created_at"]
