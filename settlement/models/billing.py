from decimal import Decimal
from functools import cached_property

from django.db import models

from auctions.models import Utility
from settlement.invoicing.statement import Statement
from tenants.append_only import AppendOnly
from tenants.models import Company, Tenant, Upload
from tenants.scoping import Scoped, TenantData, Withdrawable


def subject_of(utility: str, customer_class: str) -> str:
    if not utility:
        return "Every series in the file"
    return f"{utility}, {customer_class}: load" if customer_class else f"{utility}: real-time prices"


class Import(TenantData):
    """One series read out of an uploaded file, in the background, and accepted by a person.

    With no utility, it is the whole file, which lists its series and queues an import for each that it knows.
    """

    class Kind(models.TextChoices):
        LOAD = "load", "Load"
        PRICE = "price", "Real-time prices"

    class State(models.TextChoices):
        WAITING = "waiting", "Waiting"
        READING = "reading", "Reading"
        ASKING = "asking", "Needs an answer"
        REFUSED = "refused", "Could not be read"
        READY = "ready", "Ready for review"
        ACCEPTED = "accepted", "Accepted"

    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="imports")
    upload = models.ForeignKey(Upload, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=5, choices=Kind)
    utility = models.CharField(max_length=80)
    # Empty for prices, which are the whole utility's.
    customer_class = models.CharField(max_length=60, blank=True)
    month = models.DateField()
    months = models.PositiveSmallIntegerField(default=1)
    choices = models.JSONField(default=dict)
    state = models.CharField(max_length=8, choices=State, default=State.WAITING, db_index=True)
    touched_at = models.DateTimeField()
    percent_read = models.PositiveSmallIntegerField(default=0)
    # What the reader said: a message, a question and its options, or the series, its notes and its warnings.
    findings = models.JSONField(default=dict)

    class Meta:
        ordering = ["-touched_at"]

    @property
    def subject(self) -> str:
        return subject_of(self.utility, self.customer_class)


class HourlyMonth(Scoped):
    """One month of an import. Of those accepted for the same load or prices, the latest counts."""

    tenant_path = "source__tenant"

    source = models.ForeignKey(Import, models.CASCADE, related_name="hourly_months")
    month = models.DateField()
    # The zone whose month it is; the values are its hours in order.
    zone_name = models.CharField(max_length=60)
    figures = models.JSONField()

    class Meta:
        ordering = ["month"]

    @classmethod
    def accepted(cls, tenant: Tenant) -> "models.QuerySet[HourlyMonth]":
        """Oldest first, so that the last for a month and subject is the one that counts."""
        return cls.of(tenant).filter(source__state=Import.State.ACCEPTED).order_by("source__touched_at", "pk")

    @cached_property
    def values(self) -> list[Decimal]:
        return [Decimal(figure) for figure in self.figures]

    @property
    def total(self) -> Decimal:
        return sum(self.values, Decimal(0))

    @property
    def average(self) -> Decimal:
        return self.total / len(self.values)


class Invoice(AppendOnly, TenantData):
    """Issued. A draft is not stored: it is worked out afresh each time, so it cannot go stale."""

    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="invoices")
    company = models.ForeignKey(Company, models.PROTECT, related_name="invoices")
    # Null if the utilities pay together.
    payer = models.ForeignKey(Utility, models.PROTECT, null=True, related_name="invoices")
    month = models.DateField()
    # Counts within the company, so that it says nothing of other suppliers.
    ordinal = models.PositiveIntegerField()
    number = models.CharField(max_length=30)
    issued_at = models.DateTimeField()
    due_on = models.DateField(null=True)
    total = models.DecimalField(max_digits=18, decimal_places=2)
    content = models.JSONField()

    class Meta:
        ordering = ["-month", "company__name", "ordinal"]
        constraints = [
            models.UniqueConstraint(fields=["company", "ordinal"], name="invoices_have_an_order"),
            models.UniqueConstraint(fields=["tenant", "number"], name="one_invoice_of_a_number"),
        ]
        # Home looks for these few, and would otherwise unpack every invoice.
        indexes = [
            models.Index(fields=["tenant"], condition=models.Q(content__has_key="held"), name="held_invoices")
        ]

    @cached_property
    def statement(self) -> Statement:
        return Statement.model_validate(self.content)


class Payment(Withdrawable):
    """All or part of an invoice. A corrected payment is withdrawn, which pages call void."""

    tenant_path = "invoice__tenant"

    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="payments")
    # Set on the last payment of an invoice that is paid in full, so only such an invoice has a `payment`.
    completes = models.OneToOneField(Invoice, models.PROTECT, null=True, related_name="payment")
    # It has the sign of the invoice's total.
    amount = models.DecimalField(max_digits=18, decimal_places=2)
    paid_on = models.DateField()
    reference = models.CharField(max_length=120, blank=True)

    class Meta:
        ordering = ["paid_on", "id"]

    @property
    def size(self) -> Decimal:
        return abs(self.amount)


class Adjustment(TenantData):
    """A sum for an earlier period, which goes on the supplier's next invoice for `month`."""

    tenant_path = "company__tenant"

    company = models.ForeignKey(Company, models.PROTECT, related_name="adjustments")
    payer = models.ForeignKey(Utility, models.PROTECT, null=True, related_name="adjustments")
    month = models.DateField()
    period = models.DateField()
    customer_class = models.CharField(max_length=60)
    description = models.CharField(max_length=200)
    amount = models.DecimalField(max_digits=14, decimal_places=2)
    invoice = models.ForeignKey(Invoice, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["period", "description"]


class Payee(TenantData):
    """Where a supplier is paid."""

    tenant_path = "company__tenant"

    company = models.OneToOneField(Company, models.CASCADE, related_name="payee")
    address = models.TextField()
    bank = models.CharField(max_length=120)
    bank_address = models.CharField(max_length=200, blank=True)
    routing_number = models.CharField(max_length=9, blank=True)
    swift_code = models.CharField(max_length=11, blank=True)
    account_number = models.CharField(max_length=34)


class Packet(TenantData):
    """A month's invoices as one zip, made in the background. Only the latest is kept."""

    class State(models.TextChoices):
        WAITING = "waiting"
        PACKING = "packing"
        READY = "ready"
        FAILED = "failed"

    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="packets")
    month = models.DateField()
    state = models.CharField(max_length=7, choices=State, default=State.WAITING, db_index=True)
    touched_at = models.DateTimeField()
    attempts = models.PositiveSmallIntegerField(default=0)
    invoices = models.PositiveIntegerField()
    packed = models.PositiveIntegerField(default=0)
    # Of the invoices, payments and bank details that went into it.
    digest = models.CharField(max_length=64, blank=True)
    upload = models.ForeignKey(Upload, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["touched_at"]
        constraints = [models.UniqueConstraint(fields=["tenant", "month"], name="one_packet_of_a_month")]
