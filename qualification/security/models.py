"""Pre-bid security and collateral, and the movements of collateral."""

from datetime import date
from decimal import Decimal

from django.db import models

from auctions.models import Auction, Utility
from tenants.append_only import AppendOnly
from tenants.models import Company, Upload
from tenants.scoping import TenantData, Withdrawable


class Instrument(Withdrawable, TenantData):
    """Security, or a letter that backs it. For collateral, the amounts are the totals of its movements."""

    class Kind(models.TextChoices):
        CASH = "cash", "Cash"
        LETTER_OF_CREDIT = "letter-of-credit", "Letter of credit"
        SURETY_BOND = "surety-bond", "Surety bond"
        GUARANTY = "guaranty", "Guaranty"
        LETTER_OF_INTENT = "letter-of-intent", "Letter of intent to provide a guaranty"
        LETTER_OF_REFERENCE = "letter-of-reference", "Letter of reference"

    tenant_path = "company__tenant"

    # The auction whose forfeiture would take it. Null for collateral that was posted under none.
    auction = models.ForeignKey(Auction, models.PROTECT, null=True, related_name="instruments")
    company = models.ForeignKey(Company, models.PROTECT, related_name="instruments")
    # Who holds collateral. Null if the utilities buy together.
    payer = models.ForeignKey(Utility, models.PROTECT, null=True, related_name="instruments")
    kind = models.CharField(max_length=20, choices=Kind)
    number = models.CharField(max_length=60, blank=True, default="")
    issuer = models.CharField(max_length=120, blank=True)
    document = models.ForeignKey(Upload, models.PROTECT, null=True, related_name="+")
    amount = models.DecimalField(max_digits=14, decimal_places=2, default=Decimal(0))
    expires_on = models.DateField(null=True)
    received_at = models.DateTimeField()
    # Collateral, as opposed to pre-bid security.
    for_delivery = models.BooleanField(default=False)
    # False if it was recorded with no payer. It then secures all of its auction's agreements too.
    has_named_payer = models.BooleanField(default=False)
    drawn = models.DecimalField(max_digits=14, decimal_places=2, default=Decimal(0))
    # The parts of `drawn` that are not for its own auction: by the other auction's ID, or "demand".
    drawn_for = models.JSONField(default=dict)
    # When the whole balance was returned.
    returned_at = models.DateTimeField(null=True)
    # What went back while the instrument stayed open.
    returned_earlier = models.DecimalField(max_digits=14, decimal_places=2, default=Decimal(0))
    forfeited_by = models.ForeignKey("Sanction", models.PROTECT, null=True, related_name="forfeited")

    class Meta:
        ordering = ["company__name", "received_at"]

    @property
    def name(self) -> str:
        return f"{self.get_kind_display()} {self.number}".strip()

    @property
    def returned(self) -> Decimal:
        return self.amount - self.drawn if self.returned_at else self.returned_earlier

    @property
    def outstanding(self) -> Decimal:
        return self.amount - self.drawn - self.returned

    @property
    def balance(self) -> Decimal:
        """What can be drawn. A guaranty or a letter of intent has an amount, but only promises it."""
        is_promise = self.kind in (Instrument.Kind.LETTER_OF_INTENT, Instrument.Kind.GUARANTY)
        return Decimal(0) if is_promise else self.outstanding

    def has_expired(self, today: date) -> bool:
        return self.expires_on is not None and self.expires_on < today


class Movement(AppendOnly, TenantData):
    """One change to an instrument of collateral. Its three amounts are added to the instrument's totals."""

    class Kind(models.TextChoices):
        POSTING = "posting", "Posted"
        AMENDMENT = "amendment", "Amended"
        RETURN = "return", "Returned"
        DRAW = "draw", "Drawn"
        # These two follow from a default's costs or a forfeiture, and are corrected there.
        CHARGE = "charge", "Drawn for costs or forfeiture"
        RESTORATION = "restoration", "Draw restored"
        CORRECTION = "correction", "Correction"

    tenant_path = "instrument__company__tenant"

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="movements")
    ordinal = models.PositiveIntegerField()
    kind = models.CharField(max_length=12, choices=Kind)
    at = models.DateTimeField()
    by = models.CharField(max_length=400, blank=True)
    # Null if it counts from the day that the instrument was received, which can be corrected.
    effective_on = models.DateField(null=True)
    amount = models.DecimalField(max_digits=14, decimal_places=2)
    drawn = models.DecimalField(max_digits=14, decimal_places=2)
    returned = models.DecimalField(max_digits=14, decimal_places=2)
    # The instrument's expiry date after this movement.
    expires_on = models.DateField(null=True)
    reason = models.TextField(blank=True)
    document = models.ForeignKey(Upload, models.PROTECT, null=True, related_name="+")
    reverses = models.OneToOneField("self", models.PROTECT, null=True, related_name="reversal")
    # The cash collateral that a draw became.
    proceeds = models.OneToOneField(Instrument, models.PROTECT, null=True, related_name="source")

    class Meta:
        ordering = ["ordinal"]
        constraints = [
            models.UniqueConstraint(fields=["instrument", "ordinal"], name="movements_have_an_order")
        ]

    @property
    def net(self) -> Decimal:
        return self.amount - self.drawn - self.returned
