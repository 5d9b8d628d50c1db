"""An auction, with its products and registered bidders, and the rulebooks that it may start from."""

import hashlib
import secrets
from collections.abc import Collection
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from django.db import models
from django.db.models import F, Q

from auctions.models.utilities import Utility
from auctions.products.capacity import DeliveryYear
from auctions.rulebooks.mechanisms import TRAITS
from auctions.rulebooks.rules import Rules
from auctions.rulebooks.wording import worded
from formats.values.text import count, listed, money
from tenants.models import AuditEntry, Company, Tenant
from tenants.scoping import TenantData, Withdrawable
from tenants.secrets import spoken_code


class Rulebook(TenantData):
    """A tenant's own rulebook. An auction takes a copy, so later edits never reach it."""

    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="rulebooks")
    name = models.CharField(max_length=120)
    values = models.JSONField()
    # The key of the preset that it descends from, if that is known.
    preset = models.CharField(max_length=40, blank=True, default="")

    class Meta:
        ordering = ["name"]

    @cached_property
    def rules(self) -> Rules:
        return Rules.model_validate(self.values)


# Inside `Auction`, the name `date` is its field.
Day = date
# Stands in for an empty phrase, with which the seed would equal the published commitment.
NO_PHRASE = "none given"


def new_secret() -> str:
    return secrets.token_hex(32)


def _day_opened(entry: AuditEntry, tenant: Tenant) -> date:
    return datetime.fromisoformat(entry.content["data"]["opens_at"]).astimezone(tenant.zone).date()


class Auction(TenantData):
    class Status(models.TextChoices):
        PREPARING = "preparing", "Not started"
        LIVE = "live", "Live"
        CLOSED = "closed", "Closed"
        CANCELLED = "cancelled", "Canceled"

    class Kind(models.TextChoices):
        REAL = "real", "Real"
        MOCK = "mock", "Mock"
        PRACTICE = "practice", "Practice"

    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="auctions")
    kind = models.CharField(max_length=8, choices=Kind, default=Kind.REAL)
    rehearses = models.ForeignKey("self", models.PROTECT, null=True, related_name="rehearsals")
    # A procurement that was held elsewhere. It is real and closed, but has no rounds, bids or awards.
    is_imported = models.BooleanField(default=False)
    lesson = models.CharField(max_length=20, blank=True)
    name = models.CharField(max_length=120)
    date = models.DateField("auction date")
    rulebook_name = models.CharField(max_length=120)
    rule_values = models.JSONField()
    status = models.CharField(max_length=10, choices=Status, default=Status.PREPARING)
    secret = models.CharField(max_length=64, default=new_secret)
    phrase = models.CharField("the observer's phrase", max_length=200, blank=True)
    created_at = models.DateTimeField()
    announced_at = models.DateTimeField(null=True)
    # When Registered Bidders were told who the others are.
    list_sent_at = models.DateTimeField(null=True)
    prices_announced_at = models.DateTimeField(null=True)
    started_at = models.DateTimeField(null=True)
    # Empty until the start. Read `mechanism`.
    started_mechanism = models.CharField(max_length=40, blank=True, default="")
    ended_at = models.DateTimeField(null=True)
    accepted_at = models.DateTimeField(null=True)
    # The codes of the products whose result the commission rejected.
    rejected = models.JSONField(default=list)
    _held_on: Day | None = None

    class Meta:
        ordering = ["-date", "-created_at"]

    def __str__(self) -> str:
        return self.name

    @cached_property
    def rules(self) -> Rules:
        return Rules.model_validate(self.rule_values)

    @property
    def commitment(self) -> str:
        return hashlib.sha256(bytes.fromhex(self.secret)).hexdigest()

    @property
    def chain(self) -> str:
        return f"auction:{self.pk}"

    @property
    def held_on(self) -> Day:
        """The day on which round 1 opened; until then, the planned date."""
        if self._held_on:
            return self._held_on
        opened = AuditEntry.in_chain(self.chain).filter(action="round.opened")
        entry = opened.first() if self.started_at else None
        return _day_opened(entry, self.tenant) if entry else self.date

    @staticmethod
    def read_days_held(tenant: Tenant, auctions: Collection["Auction"]) -> None:
        """Reads `held_on` for a whole list in one query."""
        opened = AuditEntry.of(tenant).filter(
            chain__in=[each.chain for each in auctions], action="round.opened"
        )
        firsts = opened.order_by().values("chain").annotate(first=models.Min("pk")).values("first")
        days = {
            entry.chain: _day_opened(entry, tenant) for entry in AuditEntry.of(tenant).filter(pk__in=firsts)
        }
        for each in auctions:
            each._held_on = days.get(each.chain, each.date) if each.started_at else each.date

    def marked(self, name: str) -> str:
        """A rehearsal's name says so, and the name is on every page, mail and file."""
        mark = "" if self.is_real else f"{self.kind.upper()}: "
        return f"{mark}{name.removeprefix(mark)}"[:120]

    @property
    def is_real(self) -> bool:
        return self.kind == Auction.Kind.REAL

    @property
    def is_practice(self) -> bool:
        return self.kind == Auction.Kind.PRACTICE

    @property
    def is_preparing(self) -> bool:
        return self.status == Auction.Status.PREPARING

    @property
    def is_live(self) -> bool:
        return self.status == Auction.Status.LIVE

    @property
    def is_closed(self) -> bool:
        return self.status == Auction.Status.CLOSED

    @property
    def is_cancelled(self) -> bool:
        return self.status == Auction.Status.CANCELLED

    @property
    def total_target(self) -> int:
        return sum(self.products.values_list("target", flat=True))

    @property
    def load_cap(self) -> int:
        return self.rules.load_cap(self.total_target)

    @property
    def mechanism(self) -> str:
        """It follows the rules and the number of products until the start, which fixes it."""
        return self.started_mechanism or self.rules.mechanism(self.products.count())

    @property
    def has_clock(self) -> bool:
        return self.rules.has_clock

    @property
    def load_cap_in_words(self) -> str:
        rules = self.rules
        caps = [f"{rules.class_cap_percent}% of each class"] if rules.class_cap_percent else []
        if rules.load_cap_percent < 100 or not caps:
            caps.insert(
                0, f"{self.load_cap} of {count(self.total_target, 'tranche')} ({rules.load_cap_percent}%)"
            )
        return listed(caps)

    def worded(self, text: str) -> str:
        """One of Tickdown's own sentences, in this format's terms. Add names and reasons afterward."""
        return worded(text, self.rules)

    @property
    def kept_from_bidders(self) -> tuple[str, ...]:
        """The rules whose values bidders are not told."""
        decrements = () if self.rules.decrements_disclosed else ("decrements",)
        floor = ("range_floor_percent",) if TRAITS[self.mechanism].hides_range_floor else ()
        return ("cut_ratio", *decrements, *floor)


# A utility and a customer class, however each was capitalized.
LoadKey = tuple[str, str]


class Product(Withdrawable, TenantData):
    """Only an imported product is ever withdrawn, when a correction leaves it with no contract line."""

    tenant_path = "auction__tenant"

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="products")
    code = models.CharField(max_length=20)
    # Only a rehearsal's made-up product has none.
    buyer = models.ForeignKey(Utility, models.PROTECT, null=True, related_name="products")
    # The buyer's name and that of one of its classes, which `auctions.utilities` keeps in step.
    utility = models.CharField(max_length=80)
    customer_class = models.CharField(max_length=60)
    first_day = models.DateField("first day of delivery")
    last_day = models.DateField("last day of delivery")
    # The initial tranche target. A reduction during the auction is recorded with its rounds.
    target = models.PositiveIntegerField()
    # Taken off the target before the auction, though their load still needs a supplier.
    held_back = models.PositiveIntegerField(default=0)
    class_tranches = models.PositiveIntegerField("tranches in the whole class")
    tranche_mw = models.DecimalField("MW per tranche", max_digits=8, decimal_places=2, null=True, blank=True)
    min_price = models.DecimalField(
        "minimum starting price", max_digits=7, decimal_places=2, null=True, blank=True
    )
    max_price = models.DecimalField(
        "maximum starting price", max_digits=7, decimal_places=2, null=True, blank=True
    )
    starting_price = models.DecimalField(max_digits=7, decimal_places=2, null=True, blank=True)
    reservation_price = models.DecimalField(max_digits=7, decimal_places=2, null=True, blank=True)
    summer_factor = models.DecimalField(max_digits=5, decimal_places=4, null=True, blank=True)
    other_factor = models.DecimalField(
        "non-summer factor", max_digits=5, decimal_places=4, null=True, blank=True
    )
    # $/MW-day, by the year in which the delivery year starts; both as text.
    capacity_proxies = models.JSONField(default=dict, blank=True)

    class Meta:
        ordering = ["code"]
        constraints = [
            models.UniqueConstraint(fields=["auction", "code"], name="one_product_of_a_code"),
            models.CheckConstraint(condition=Q(last_day__gte=F("first_day")), name="delivery_runs_forward"),
            models.CheckConstraint(
                condition=Q(target__gte=1, target__lte=F("class_tranches")), name="target_within_the_class"
            ),
        ]

    def __str__(self) -> str:
        return self.code

    @property
    def is_seasonal(self) -> bool:
        rules = self.auction.rules
        formula = rules.formula_for(self.customer_class)
        return bool(self.summer_factor and rules.summer_months and formula and formula.seasonal)

    @property
    def delivery_years(self) -> list[DeliveryYear]:
        return list(DeliveryYear.between(self.first_day, self.last_day))

    @property
    def proxies(self) -> list[tuple[DeliveryYear, Decimal]]:
        stated = ((year, self.capacity_proxies.get(str(year.starts))) for year in self.delivery_years)
        return [(year, Decimal(price)) for year, price in stated if price]

    @property
    def proxy_text(self) -> str:
        return (
            listed(f"{money(price)}/MW-day for {year}" for year, price in self.proxies)
            if self.proxies
            else ""
        )

    @property
    def load_key(self) -> LoadKey:
        return self.utility.casefold(), self.customer_class.casefold()

    @property
    def tranche_share(self) -> Fraction:
        return Fraction(1, self.class_tranches)

    @property
    def description(self) -> str:
        return f"{self.utility}, {self.customer_class}, {self.first_day:%b %Y} – {self.last_day:%b %Y}"


def new_bidder_code() -> str:
    return f"B-{spoken_code(2)}"


class Bidder(TenantData):
    """A company registered to bid in one auction."""

    tenant_path = "auction__tenant"

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="bidders")
    company = models.ForeignKey(Company, models.PROTECT, related_name="registrations")
    # The bidder's ID in the auction record and in random draws.
    code = models.CharField(max_length=20, default=new_bidder_code)
    eligibility = models.PositiveIntegerField("initial eligibility")
    # Less any that the commission rejected. Some credit caps count these in later auctions.
    tranches_won = models.PositiveIntegerField(default=0)
    # Set at the start. Each has `products`, a list of codes, and the `most` that may be offered on them
    # together.
    limits = models.JSONField(default=list)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["auction", "company"], name="a_company_registers_once"),
            models.UniqueConstraint(fields=["auction", "code"], name="one_bidder_of_a_code"),
        ]

    def __str__(self) -> str:
        return self.company.name
