from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from uuid import UUID

from django.db import models
from pydantic import TypeAdapter

from auctions.models import Auction, Bidder, Product
from bidding.engine.record import bid_from
from bidding.engine.state import Board, Moves, Phase, Position
from bidding.engine.terms import Bid, Offer
from tenants.append_only import AppendOnly
from tenants.models import AuditEntry, Person
from tenants.scoping import Scoped, TenantData


@dataclass(frozen=True, slots=True)
class Totals:
    """A finished round without its bidders. Bidders are shown only `reported` and the next board."""

    next_board: Board
    bid: dict[str, int]
    supply: dict[str, int]
    reported: str
    active: int
    defaults: int
    unfilled: dict[str, int]
    reservation_met: dict[str, bool]


BOARD = TypeAdapter(Board)
POSITION = TypeAdapter(Position)
MOVES = TypeAdapter(Moves)
TOTALS = TypeAdapter(Totals)


class Plan(Scoped):
    """How the manager means to run the rounds."""

    class Review(models.TextChoices):
        WHEN_THIN = "when-thin", "When interest first proves thin, and before the auction would close"
        BEFORE_CLOSE = "before-close", "Only before the auction would close"
        EVERY_ROUND = "every-round", "Every round"
        NEVER = "never", "Never"

    tenant_path = "auction__tenant"

    auction = models.OneToOneField(Auction, models.PROTECT, related_name="+")
    early_rounds = models.PositiveIntegerField(default=2)
    early_round_seconds = models.PositiveIntegerField()
    early_gap_seconds = models.PositiveIntegerField()
    round_seconds = models.PositiveIntegerField()
    gap_seconds = models.PositiveIntegerField()
    recess_from = models.TimeField(null=True)
    recess_until = models.TimeField(null=True)
    review = models.CharField(max_length=12, choices=Review, default=Review.BEFORE_CLOSE)
    # The criteria that end the discretion to lower a target, and the products that have met them.
    cut_ratio = models.DecimalField(max_digits=5, decimal_places=2, null=True)
    cut_needs_reservation = models.BooleanField(default=True)
    uncuttable = models.JSONField(default=list)


class Round(Scoped):
    class Stage(models.TextChoices):
        SCHEDULED = "scheduled"
        OPEN = "open"
        HELD = "held"
        REVIEW = "review"
        PUBLISHED = "published"

    class Hold(models.TextChoices):
        OUTAGE = "outage", "The site was not serving for part of the round."
        SILENCE = "silence", "Most active bidders have confirmed no bid."
        FAULT = "fault", "The end-of-round procedure failed. The server's log has the cause."

    tenant_path = "auction__tenant"

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="rounds")
    number = models.PositiveIntegerField()
    board_data = models.JSONField()
    stage = models.CharField(max_length=10, choices=Stage, default=Stage.SCHEDULED)
    opens_at = models.DateTimeField()
    # Exclusive.
    closes_at = models.DateTimeField()
    # A pause, a reopening or an extension has promised bidders until then.
    promised_until = models.DateTimeField(null=True)
    # When the clock next has something to do here; null while it waits for a person.
    due_at = models.DateTimeField(null=True, db_index=True)
    paused_at = models.DateTimeField(null=True)
    resumes_at = models.DateTimeField("expected end of the pause", null=True)
    # Outages are looked for from here; one found before a pause is remembered.
    watched_from = models.DateTimeField(null=True)
    outage_seen = models.BooleanField(default=False)
    extended = models.BooleanField(default=False)
    hold = models.CharField(max_length=8, choices=Hold, blank=True)
    published_at = models.DateTimeField(null=True)
    decisions = models.JSONField(default=dict)
    totals_data = models.JSONField(null=True)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["auction", "number"], name="each_round_once")]

    @cached_property
    def board(self) -> Board:
        return BOARD.validate_python(self.board_data)

    @cached_property
    def totals(self) -> Totals:
        return TOTALS.validate_python(self.totals_data)

    @property
    def is_sealed(self) -> bool:
        return self.board.phase is Phase.SEALED

    @property
    def is_running(self) -> bool:
        return self.stage in (Round.Stage.SCHEDULED, Round.Stage.OPEN) and self.paused_at is None

    def takes_bids(self, now: datetime) -> bool:
        return self.is_running and self.opens_at <= now < self.closes_at

    @property
    def hold_detail(self) -> str:
        """For the manager: what the clock logged about its latest hold."""
        held = AuditEntry.unscoped.filter(chain=self.auction.chain, action="round.held").order_by("number")
        return str(entry.content["data"].get("detail", "")) if (entry := held.last()) else ""

    @property
    def has_ended(self) -> bool:
        return self.stage in (Round.Stage.REVIEW, Round.Stage.PUBLISHED)

    def takes_bid_from(self, arrived_at: datetime) -> bool:
        """A pause or a hold that came while the bid was waiting does not shut it out."""
        return not self.has_ended and self.opens_at <= arrived_at < (self.paused_at or self.closes_at)


class Standing(Scoped):
    """A bidder's position as a round opens."""

    tenant_path = "round__auction__tenant"

    round = models.ForeignKey(Round, models.PROTECT, related_name="standings")
    bidder = models.ForeignKey(Bidder, models.PROTECT, related_name="standings", db_index=False)
    position_data = models.JSONField()
    due_to_bid = models.BooleanField()
    # The round after which it could no longer win.
    out_since = models.PositiveIntegerField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["bidder", "round"], name="one_standing_a_round")]

    @cached_property
    def position(self) -> Position:
        return POSITION.validate_python(self.position_data)

    @property
    def is_barred(self) -> bool:
        """The engine expects a bid, and a sanction lets it make none."""
        return not self.due_to_bid and self.position.is_due_to_bid(self.round.board)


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
    def position(self) -> Position:
        return POSITION.validate_python(self.position_data)


class Award(AppendOnly, Scoped):
    tenant_path = "auction__tenant"

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="awards")
    product = models.ForeignKey(Product, models.PROTECT, related_name="awards")
    bidder = models.ForeignKey(Bidder, models.PROTECT, related_name="awards")
    price = models.DecimalField(max_digits=7, decimal_places=2)
    tranches = models.PositiveIntegerField()


class Extension(Scoped):
    """One extension charged to a bidder, which asked for it or was deemed to."""

    tenant_path = "round__auction__tenant"

    round = models.ForeignKey(Round, models.PROTECT, related_name="extensions")
    bidder = models.ForeignKey(Bidder, models.PROTECT, related_name="extensions")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["round", "bidder"], name="one_extension_a_round")]


class Announcement(Scoped):
    tenant_path = "auction__tenant"

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="announcements")
    # A bidder who is out sees none from after its last round. Zero is for everyone.
    round_number = models.PositiveIntegerField()
    at = models.DateTimeField()
    text = models.TextField()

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

    def schedule(self, products: Iterable[Product]) -> dict[str, list[Offer]]:
        """A product that was added later has no steps."""
        return {
            product.code: [Offer(n, Decimal(price)) for n, price in self.steps.get(str(product.pk), ())]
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


class Heartbeat(models.Model):
    """The last moment at which any web process was known to be serving, or any worker sweeping."""

    class Of(models.IntegerChoices):
        WEB = 1
        CLOCK = 2
        JOBS = 3

    at = models.DateTimeField()


class WebProcess(models.Model):
    """One run of one copy of the site, and how far it has got with what was sent to it."""

    id = models.UUIDField(primary_key=True)
    started_at = models.DateTimeField()
    heard_at = models.DateTimeField()
    # All that reached it earlier is answered, but for `waiting`. Null once it has signed off.
    read_until = models.DateTimeField(null=True)
    # By auction, when its oldest unanswered request arrived.
    waiting = models.JSONField(default=dict)
    # When it stopped taking requests.
    stopped_at = models.DateTimeField(null=True)

    def has_answered(self, auction_id: UUID, before: datetime) -> bool:
        if self.read_until is None:
            return True
        oldest = self.waiting.get(str(auction_id))
        return self.read_until >= before and (oldest is None or datetime.fromisoformat(oldest) >= before)


class Lapse(models.Model):
    """A web process let a request down, or stood still."""

    class Cause(models.TextChoices):
        LOST = "lost", "A request that arrived in time failed on our side."
        SLOW = "slow", "A bidding page or request was kept waiting, and a bidder has confirmed no bid."
        FROZEN = "frozen", "A web process stood still across the deadline."
        PROXY = "proxy", "The site's proxy did not answer, and a bidder has confirmed no bid."

    cause = models.CharField(max_length=6, choices=Cause)
    # Null for every auction. Not a foreign key, whose check could wait for the very lock that is stuck.
    auction_id = models.UUIDField(null=True)
    began_at = models.DateTimeField()
    ended_at = models.DateTimeField(db_index=True)


class Outage(models.Model):
    began_at = models.DateTimeField()
    ended_at = models.DateTimeField(db_index=True)
