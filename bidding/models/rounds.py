"""The plan of rounds, each round, and where each bidder stands as it opens."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from django.db import models
from pydantic import TypeAdapter

from auctions.models import Auction, Bidder
from bidding.engine.state import BidderState, Board, Moves
from bidding.mechanisms.page_parts import RoundPages, Templates, pages_of, round_pages
from tenants.models import AuditEntry
from tenants.scoping import Scoped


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
POSITION = TypeAdapter(BidderState)
MOVES = TypeAdapter(Moves)
TOTALS = TypeAdapter(Totals)


class Plan(Scoped):
    """How the manager means to run the rounds."""

    class Review(models.TextChoices):
        WHEN_THIN = "when-thin", "When interest is first found to be thin, and before the auction would close"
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
    calculating_seconds = models.PositiveIntegerField(default=0)
    # The criteria that end the discretion to lower a target, and the products that have met them.
    cut_ratio = models.DecimalField(max_digits=5, decimal_places=2, null=True)
    cut_needs_reservation = models.BooleanField(default=True)
    uncuttable = models.JSONField(default=list)

    @property
    def review_depends_on_bids(self) -> bool:
        return self.review in (Plan.Review.WHEN_THIN, Plan.Review.BEFORE_CLOSE)

    @property
    def phase_seconds(self) -> int:
        """The length of each round's calculating phase; zero if there is none."""
        return self.calculating_seconds if self.review_depends_on_bids else 0


class Round(Scoped):
    class Stage(models.TextChoices):
        SCHEDULED = "scheduled"
        OPEN = "open"
        HELD = "held"
        REVIEW = "review"
        PUBLISHED = "published"

    class Hold(models.TextChoices):
        OUTAGE = "outage", "The website was unavailable for part of the round."
        SILENCE = "silence", "Most active bidders have not confirmed a bid."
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
    # When its calculating phase ends, if it has one.
    results_at = models.DateTimeField(null=True)
    # It stays set if the results go out before the manager has reviewed them.
    awaits_review = models.BooleanField(default=False)
    # Who reviewed it, with what decisions, and why.
    review_data = models.JSONField(null=True)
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
        """The API's word for a round without a clock."""
        return not self.board.has_clock

    @property
    def pages(self) -> RoundPages:
        return round_pages(self.board)

    @property
    def templates(self) -> Templates:
        return pages_of(self.board.mechanism).templates

    @property
    def title(self) -> str:
        return self.pages.title.format(number=self.number)

    @property
    def bid_title(self) -> str:
        return self.pages.bid_title.format(number=self.number)

    @property
    def is_running(self) -> bool:
        return self.stage in (Round.Stage.SCHEDULED, Round.Stage.OPEN) and self.paused_at is None

    def takes_bids(self, now: datetime) -> bool:
        return self.is_running and self.opens_at <= now < self.closes_at

    @property
    def hold_detail(self) -> str:
        """For the manager: what the clock logged about its latest hold."""
        held = AuditEntry.in_chain(self.auction.chain).filter(action="round.held").order_by("number")
        return str(entry.content["data"].get("detail", "")) if (entry := held.last()) else ""

    @property
    def has_ended(self) -> bool:
        return self.stage in (Round.Stage.REVIEW, Round.Stage.PUBLISHED)

    @property
    def is_calculating(self) -> bool:
        """In its calculating phase, with nothing asked of the manager."""
        return self.stage == Round.Stage.REVIEW and self.due_at is not None and not self.awaits_review

    def takes_bid_from(self, arrived_at: datetime) -> bool:
        """A pause or a hold that came while the bid was waiting does not shut it out."""
        return not self.has_ended and self.opens_at <= arrived_at < (self.paused_at or self.closes_at)


class BidderRound(Scoped):
    """A bidder's position as a round opens."""

    tenant_path = "round__auction__tenant"

    round = models.ForeignKey(Round, models.PROTECT, related_name="standings")
    bidder = models.ForeignKey(Bidder, models.PROTECT, related_name="standings", db_index=False)
    position_data = models.JSONField()
    due_to_bid = models.BooleanField()
    # The round after which it could no longer win.
    out_since = models.PositiveIntegerField(null=True)

    class Meta:
        db_table = "bidding_standing"
        constraints = [models.UniqueConstraint(fields=["bidder", "round"], name="one_standing_a_round")]

    @cached_property
    def position(self) -> BidderState:
        return POSITION.validate_python(self.position_data)

    @property
    def is_barred(self) -> bool:
        """The engine expects a bid, and a sanction lets it make none."""
        return not self.due_to_bid and self.position.is_due_to_bid(self.round.board)


class Extension(Scoped):
    """One extension charged to a bidder, which asked for it or was deemed to."""

    tenant_path = "round__auction__tenant"

    round = models.ForeignKey(Round, models.PROTECT, related_name="extensions")
    bidder = models.ForeignKey(Bidder, models.PROTECT, related_name="extensions")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["round", "bidder"], name="one_extension_a_round")]
