from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db import models

from auctions.models import Auction, Product, Utility
from bidding.models import Award
from formats.values.text import day
from tenants.models import Company, Upload
from tenants.scoping import Scoped, TenantData, Withdrawable


class Review(Scoped):
    """A closed auction on its way through the commission."""

    class Recommendation(models.TextChoices):
        ACCEPT = "accept", "Accept the result"
        IN_PART = "in-part", "Accept the result in part"
        REJECT = "reject", "Reject the result"

    OWN_PART = (
        *("commission", "matter", "firm"),
        *("docket", "author", "recommendation", "grounds", "utility_affiliates"),
        *("checklist", "assessment", "recommended_sanctions"),
    )
    tenant_path = "auction__tenant"

    auction = models.OneToOneField(Auction, models.PROTECT, related_name="review")
    window_ends_at = models.DateTimeField()
    # The manager's own part of the report.
    commission = models.CharField(max_length=120, blank=True, default="")
    matter = models.CharField(max_length=400, blank=True, default="")
    firm = models.CharField(max_length=120, blank=True, default="")
    docket = models.CharField(max_length=100, blank=True, default="")
    author = models.CharField(max_length=120, blank=True, default="")
    recommendation = models.CharField(max_length=8, choices=Recommendation, blank=True, default="")
    grounds = models.TextField(blank=True, default="")
    # The codes of the bidders that are affiliated with a utility. Null until it is stated.
    utility_affiliates = models.JSONField(null=True)
    checklist = models.JSONField(default=dict)
    assessment = models.TextField(blank=True)
    recommended_sanctions = models.TextField(blank=True)
    transmitted_at = models.DateTimeField(null=True)
    # Each edition of the report as it was transmitted.
    editions = models.ManyToManyField(Upload, related_name="+")
    # When the decision took effect: the order's filing, or the window's end.
    decided_at = models.DateTimeField(null=True)
    # Null if there is no order, or if it was recorded with no time of its own.
    filed_at = models.DateTimeField(null=True)
    # Empty if the results were deemed approved.
    order = models.CharField(max_length=200, blank=True)
    order_document = models.ForeignKey(Upload, models.PROTECT, null=True, related_name="+")
    prices_released_at = models.DateTimeField(null=True)
    names_released_at = models.DateTimeField(null=True)


class EarlierEdition(Scoped):
    """The report's files as they were transmitted, before an amendment replaced them."""

    tenant_path = "review__auction__tenant"

    review = models.ForeignKey(Review, models.PROTECT, related_name="earlier_editions")
    number = models.PositiveIntegerField()
    transmitted_at = models.DateTimeField()
    files = models.ManyToManyField(Upload, related_name="+")

    class Meta:
        ordering = ["number"]


class Agreement(Withdrawable, TenantData):
    """One supplier's contract for what it won in an auction, or took from one of its open positions."""

    tenant_path = "auction__tenant"

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="agreements")
    company = models.ForeignKey(Company, models.PROTECT, related_name="agreements")
    # Null if the utilities buy together.
    utility = models.ForeignKey(Utility, models.PROTECT, null=True, related_name="agreements")
    # Empty unless the rulebook gives one class of load an agreement of its own.
    customer_class = models.CharField(max_length=60, blank=True, default="")
    sign_by = models.DateField(null=True)
    document = models.ForeignKey(Upload, models.PROTECT, null=True, related_name="+")
    signed_at = models.DateTimeField(null=True)
    credit_met_at = models.DateTimeField(null=True)
    # The utility's decision to end it: empty, "unsigned" or "defaulted".
    ending = models.CharField(max_length=10, blank=True, default="")
    default_from = models.DateField(null=True)
    # The first day that a sanction takes from it, which is `date.min` if it never delivered.
    voided_from = models.DateField(null=True)
    # When the utility chose not to forfeit the security of an agreement that was never completed.
    forfeiture_waived_at = models.DateTimeField(null=True)
    # Set while it has an ending or is voided.
    failed_at = models.DateTimeField(null=True)
    failure = models.TextField(blank=True)
    costs = models.DecimalField(max_digits=14, decimal_places=2, default=Decimal(0))
    recovered = models.DecimalField(max_digits=14, decimal_places=2, default=Decimal(0))
    # The part of its costs that was paid outside its security. Negative if the utility paid.
    paid = models.DecimalField(max_digits=14, decimal_places=2, default=Decimal(0))

    class Meta:
        ordering = ["company__name", "sign_by", "utility__name"]

    @property
    def number(self) -> str:
        """It is random, because a counted one would tell a supplier how many others won."""
        digits = self.pk.hex.upper()
        return f"AC-{digits[:4]}-{digits[4:8]}-{digits[8:12]}"

    @property
    def with_whom(self) -> str:
        """To follow the word "agreement"."""
        utility = f" with {self.utility.merged_into or self.utility}" if self.utility else ""
        return utility + (f" for {self.customer_class} load" if self.customer_class else "")

    @property
    def is_complete(self) -> bool:
        return bool(self.signed_at and self.credit_met_at)

    @property
    def is_imported(self) -> bool:
        """An imported procurement's other agreements, for its open positions, are signed here."""
        return self.auction.is_imported and self.sign_by is None

    @property
    def is_in_force(self) -> bool:
        return not (self.failed_at or self.withdrawn_at)

    def has_delivered(self, today: date) -> bool:
        return self.signed_at is not None and self.positions.filter(first_day__lte=today).exists()

    @property
    def owed(self) -> Decimal:
        """Negative if the utility owes the supplier."""
        return self.costs - self.recovered - self.paid

    @property
    def endings(self) -> list[tuple[str, date]]:
        """Each cause that takes days from it, with the first such day. The first cause has precedence."""
        own = [(self.ending, self.default_from or date.min)] if self.ending else []
        return own + ([(Opening.Cause.VOIDED, self.voided_from)] if self.voided_from else [])

    @property
    def stops_on(self) -> date | None:
        """The first day that it does not serve, if it has ended."""
        return min((from_day for _, from_day in self.endings), default=None)

    @property
    def state(self) -> str:
        if self.withdrawn_at:
            return "Withdrawn"
        if self.ending:
            return "Defaulted" if self.ending == Opening.Cause.DEFAULTED else "Not completed"
        if self.failed_at:
            return "Voided"
        if self.is_complete:
            return "Complete"
        return "Awaiting credit review" if self.signed_at else "Awaiting signature"

    @property
    def state_code(self) -> str:
        return self.state.lower().replace(" ", "-")

    @property
    def approval_code(self) -> str:
        """Where its awards stand with the commission."""
        auction = self.auction
        if self.withdrawn_at:
            return "not-needed" if self.is_imported else "not-granted"
        if auction.is_imported:
            return "not-needed"
        if auction.accepted_at:
            return "granted"
        return "not-needed" if auction.review.decided_at else "pending"


class Position(Withdrawable):
    """Tranches that a supplier serves at one price. If it falls away whole, it is withdrawn."""

    tenant_path = "agreement__auction__tenant"

    agreement = models.ForeignKey(Agreement, models.PROTECT, related_name="positions")
    product = models.ForeignKey(Product, models.PROTECT, related_name="positions")
    tranches = models.PositiveIntegerField()
    price = models.DecimalField(max_digits=7, decimal_places=2)
    first_day = models.DateField()
    last_day = models.DateField()
    # Null unless an ending has cut it short.
    agreed_last_day = models.DateField(null=True)
    # Null if it was not won in the auction itself.
    award = models.OneToOneField(Award, models.PROTECT, null=True, related_name="+")
    # Null unless it was imported.
    line = models.ForeignKey("ContractLine", models.PROTECT, null=True, related_name="positions")
    # Whether the agreement's signed copy covers it.
    is_signed = models.BooleanField(default=False)

    class Meta:
        ordering = ["product__code", "price"]

    @property
    def share(self) -> Fraction:
        return self.tranches * self.product.tranche_share

    @property
    def follows_line(self) -> bool:
        """Whether an imported position still says what its contract line does, after any correction."""
        line, agreement = self.line, self.agreement
        if line is None or line.withdrawn_at or line.invoiced_from is None:
            return False
        rules = agreement.auction.rules
        return (
            (line.product_id, line.company_id) == (self.product_id, agreement.company_id)
            and (line.tranches, line.price) == (self.tranches, self.price)
            and rules.each_utility_pays == bool(agreement.utility_id)
            and rules.agreement_class(line.product.customer_class).casefold()
            == agreement.customer_class.casefold()
        )

    def is_invoiced_in(self, month: date) -> bool:
        """An imported contract's earlier months were paid elsewhere."""
        return self.line is None or (self.line.invoiced_from or date.max) <= month

    @property
    def payer(self) -> Utility | None:
        """The product's buyer, since that follows a merger."""
        return self.product.buyer if self.agreement.utility_id else None

    def serves_on(self, day: date) -> bool:
        return self.first_day <= day <= self.last_day


class Opening(Withdrawable, TenantData):
    """An open position: tranches with no supplier, following their rulebook's path."""

    class Cause(models.TextChoices):
        UNFILLED = "unfilled", "Unfilled"
        REJECTED = "rejected", "Rejected"
        UNSIGNED = "unsigned", "Unsigned"
        DEFAULTED = "defaulted", "Defaulted"
        VOIDED = "voided", "Voided"

    tenant_path = "product__auction__tenant"

    product = models.ForeignKey(Product, models.PROTECT, related_name="openings")
    cause = models.CharField(max_length=10, choices=Cause)
    failed = models.ForeignKey(Agreement, models.PROTECT, null=True, related_name="openings")
    tranches = models.PositiveIntegerField()
    remaining = models.PositiveIntegerField()
    # What the supplier that lost these tranches was to be paid.
    price = models.DecimalField(max_digits=7, decimal_places=2, null=True)
    first_day = models.DateField()
    last_day = models.DateField()
    opened_at = models.DateTimeField()
    # The steps still to come, the present one first.
    path = models.JSONField()
    rebid_as = models.ForeignKey(Product, models.SET_NULL, null=True, related_name="rebids")

    class Meta:
        ordering = ["opened_at", "product__code"]

    @property
    def step(self) -> str:
        return str(self.path[0])

    @property
    def is_rebid(self) -> bool:
        """If that auction is canceled, the tranches are open again."""
        return self.rebid_as is not None and self.rebid_as.auction.status != Auction.Status.CANCELLED

    @property
    def is_handed_on(self) -> bool:
        """The later auction has closed. What it did not fill has an open position of its own."""
        return self.rebid_as is not None and self.rebid_as.auction.is_closed

    @property
    def is_open(self) -> bool:
        is_wanted = self.remaining > 0 and not self.withdrawn_at
        return is_wanted and not self.is_rebid and self.step != "spot-market"


class Offer(TenantData):
    """An open position put to one company: at a set price, or for its best."""

    tenant_path = "opening__product__auction__tenant"

    opening = models.ForeignKey(Opening, models.PROTECT, related_name="offers")
    company = models.ForeignKey(Company, models.PROTECT, related_name="offers")
    step = models.CharField(max_length=20)
    place = models.PositiveIntegerField()
    # Null until its turn comes.
    due_at = models.DateTimeField(null=True)
    first_day = models.DateField(null=True)
    most = models.PositiveIntegerField(default=0)
    price = models.DecimalField(max_digits=7, decimal_places=2, null=True)
    # Null until it is answered or has lapsed.
    tranches = models.PositiveIntegerField(null=True)
    lapsed = models.BooleanField(default=False)
    awarded = models.PositiveIntegerField(default=0)

    class Meta:
        ordering = ["step", "place"]

    @property
    def description(self) -> str:
        product, first_day = self.opening.product, self.first_day or self.opening.first_day
        period = f"from {day(first_day)} to {day(self.opening.last_day)}"
        return f"{product.utility}, {product.customer_class}, {period}"
