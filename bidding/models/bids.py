"""Confirmed bids and what came of them. The database refuses to change any of these."""

from datetime import datetime
from functools import cached_property

from django.db import models

from auctions.models import Auction, Bidder, Product
from bidding.engine.record import bid_from
from bidding.engine.state import BidderState, Moves
from bidding.engine.terms import Bid
from bidding.models.rounds import MOVES, POSITION, Round
from tenants.append_only import AppendOnly
from tenants.scoping import Scoped


class Channel(models.TextChoices):
    WEBSITE = "website", "Bidding website"
    API = "api", "API"
    PHONE = "phone", "Phone"
    FAX = "fax", "Fax"
    EMAIL = "email", "Email"
    STANDING = "standing", "Standing bid"
    ROBOT = "robot", "Robot"


BACKUP_CHANNELS = (Channel.PHONE, Channel.FAX, Channel.EMAIL)


class ConfirmedBid(AppendOnly, Scoped):
    tenant_path = "bidder__auction__tenant"

    round = models.ForeignKey(Round, models.PROTECT, related_name="bids", db_index=False)
    bidder = models.ForeignKey(Bidder, models.PROTECT, related_name="bids", db_index=False)
    # Counts this bidder's bids in this round as they are recorded, so it says nothing of rivals.
    ordinal = models.PositiveIntegerField()
    confirmation = models.CharField(max_length=20, unique=True)
    # Null where the first release stored the bid, which then counts from when it was confirmed.
    arrived_at = models.DateTimeField(null=True)
    confirmed_at = models.DateTimeField()
    content = models.JSONField()
    channel = models.CharField(max_length=10, choices=Channel)
    # The person who confirmed it or, for a backup bid, called it in.
    by = models.CharField(max_length=400)
    operator = models.CharField(max_length=254, blank=True)
    request_key = models.CharField(max_length=200)
    request_hash = models.CharField(max_length=64)

    class Meta:
        # Of a bidder's bids in a round, the last in this order counts.
        ordering = ["round_id", models.F("arrived_at").asc(nulls_first=True), "ordinal"]
        constraints = [
            models.UniqueConstraint(fields=["bidder", "request_key"], name="a_request_makes_one_bid"),
            models.UniqueConstraint(fields=["round", "bidder", "ordinal"], name="bids_have_an_order"),
        ]

    @cached_property
    def bid(self) -> Bid:
        return bid_from(self.content)

    @property
    def counts_from(self) -> datetime:
        return self.arrived_at or self.confirmed_at

    @property
    def precedence(self) -> tuple[datetime, int]:
        return self.counts_from, self.ordinal


class BidderResult(AppendOnly, Scoped):
    """What a finished round did for one bidder."""

    tenant_path = "round__auction__tenant"

    round = models.ForeignKey(Round, models.PROTECT, related_name="results")
    bidder = models.ForeignKey(Bidder, models.PROTECT, related_name="results", db_index=False)
    # The bid that counted, if it was due to make one. With no confirmation it is the default bid.
    content = models.JSONField(null=True)
    confirmation = models.CharField(max_length=20, blank=True)
    moves_data = models.JSONField()
    position_data = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["bidder", "round"], name="one_result_a_round")]

    @cached_property
    def bid(self) -> Bid | None:
        return None if self.content is None else bid_from(self.content)

    @property
    def defaulted(self) -> bool:
        return self.content is not None and not self.confirmation

    @cached_property
    def moves(self) -> Moves:
        return MOVES.validate_python(self.moves_data)

    @cached_property
    def position(self) -> BidderState:
        return POSITION.validate_python(self.position_data)


class Award(AppendOnly, Scoped):
    tenant_path = "auction__tenant"

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="awards")
    product = models.ForeignKey(Product, models.PROTECT, related_name="awards")
    bidder = models.ForeignKey(Bidder, models.PROTECT, related_name="awards")
    price = models.DecimalField(max_digits=7, decimal_places=2)
    tranches = models.PositiveIntegerField()
    # Not stored: `named_awards` derives them from the commission's order and the sanctions.
    rejected: bool
    voided: bool
    stands: bool
