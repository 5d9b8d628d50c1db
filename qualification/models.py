from datetime import datetime
from functools import cached_property
from typing import Any

from django.db import models

from auctions.models import Auction, Bidder
from qualification.associations.models import AssociationCase
from qualification.security.models import Instrument as Instrument
from qualification.security.models import Movement as Movement
from tenants.append_only import AppendOnly
from tenants.models import Company, Person, Tenant, Upload
from tenants.scoping import Scoped, TenantData, Withdrawable


class AccountRequest(TenantData):
    """Deleted once it is decided."""

    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="account_requests")
    company_name = models.CharField(max_length=120)
    phone = models.CharField(max_length=40)
    # Each is {name, email, role}.
    people = models.JSONField()
    at = models.DateTimeField()

    class Meta:
        ordering = ["at"]


class Application(TenantData):
    class Status(models.TextChoices):
        DRAFT = "draft", "Draft"
        SUBMITTED = "submitted", "Under review"
        DEFICIENT = "deficient", "Deficiency to cure"
        ACCEPTED = "accepted", "Accepted"
        REJECTED = "rejected", "Rejected"
        DECLINED = "declined", "Not taking part"
        # A Part 2 whose Part 1 has been corrected to a rejection.
        VOID = "void", "Void"

    tenant_path = "auction__tenant"

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="applications")
    company = models.ForeignKey(Company, models.PROTECT, related_name="applications")
    part = models.PositiveSmallIntegerField()
    status = models.CharField(max_length=10, choices=Status, default=Status.DRAFT)
    # The working copy, as typed. Only its own company sees it; others see submissions.
    answers = models.JSONField(default=dict)
    # A returning bidder that confirms has only these sections to fill. Null is all of them.
    only_sections = models.JSONField(null=True)
    decision_reason = models.TextField(blank=True)
    # A decision is the manager's own until it is sent; then `notice` holds what the applicant was told.
    sent_at = models.DateTimeField(null=True)
    notice = models.JSONField(default=dict)
    # Part 1: the credit assessment.
    needs_reference = models.BooleanField(default=False)
    needs_guaranty = models.BooleanField(default=False)
    guaranty_per_tranche = models.DecimalField(max_digits=12, decimal_places=2, null=True)
    assessed_cap = models.PositiveIntegerField(null=True)
    assessment = models.TextField(blank=True)
    # Part 2: as decided. Once the decision is sent, the registration has the figure that counts.
    eligibility = models.PositiveIntegerField(null=True)
    # When the applicant was told that its latest submission is complete.
    found_complete_at = models.DateTimeField(null=True)
    # Part 1: the answers on its contacts, if the company has changed them since it last submitted.
    later_contacts = models.JSONField(default=dict)
    # Part 1: when the company confirmed that it has destroyed the auction's confidential lists.
    lists_destroyed_at = models.DateTimeField(null=True)
    # The applicant has reopened it. The latest submission stands until there is another.
    is_revising = models.BooleanField(default=False)
    # Part 1: the application that this one copies, from another auction on the same day.
    original = models.ForeignKey("self", models.PROTECT, null=True, related_name="copies")
    # Part 1: the company's own deadline for Part 2, after a rejection was corrected.
    part2_due_at = models.DateTimeField(null=True)
    # Part 2: the most that it may offer, since it has seen the total eligibility.
    offer_ceiling = models.PositiveIntegerField(null=True)
    # Part 2, while void: what it was before.
    before_void = models.JSONField(default=dict)

    class Meta:
        ordering = ["company__name", "part"]
        constraints = [
            models.UniqueConstraint(fields=["auction", "company", "part"], name="one_application_a_part")
        ]

    @cached_property
    def latest(self) -> "Submission | None":
        if latest := self.submissions.last():
            latest.application = self
        return latest

    @property
    def submitted(self) -> dict[str, Any]:
        return dict(self.latest.answers) if self.latest else {}

    @cached_property
    def registration(self) -> Bidder | None:
        return self.auction.bidders.filter(company=self.company_id).first()

    @property
    def present_eligibility(self) -> int | None:
        if self.part == 2 and self.sent_at:
            return self.registration.eligibility if self.registration else None
        return self.eligibility

    @property
    def is_registered(self) -> bool:
        """Through this application."""
        is_accepted = self.part == 2 and self.status_as_told == Application.Status.ACCEPTED
        return is_accepted and self.registration is not None

    @property
    def is_struck_off(self) -> bool:
        was_registered = self.part == 2 and self.status_as_told == Application.Status.ACCEPTED
        return was_registered and self.registration is None

    @property
    def is_registered_anyway(self) -> bool:
        """The manager has registered the company directly, although this application is out."""
        is_out = self.status_as_told in (Application.Status.REJECTED, Application.Status.VOID)
        return is_out and self.registration is not None

    @property
    def awaits_decision(self) -> bool:
        return self.latest is not None and not self.sent_at and self.status != Application.Status.VOID

    @property
    def needs_new_offer(self) -> bool:
        is_reopened = self.status == Application.Status.DEFICIENT
        return is_reopened and self.deficiencies.filter(answered_at=None, after_event=True).exists()

    @property
    def is_decided(self) -> bool:
        return self.status in (Application.Status.ACCEPTED, Application.Status.REJECTED)

    @property
    def status_as_told(self) -> str:
        """What anyone but the manager knows."""
        return Application.Status.SUBMITTED if self.is_decided and not self.sent_at else self.status

    @property
    def label_as_told(self) -> str:
        if self.is_struck_off:
            return "No longer registered"
        if self.is_registered_anyway:
            return "Registered directly"
        if self.needs_new_offer:
            return "New offer needed"
        if self.status_as_told == Application.Status.ACCEPTED:
            return "Qualified" if self.part == 1 else "Registered"
        return Application.Status(self.status_as_told).label

    def drop_changes(self) -> None:
        """Returns the working copy to what was last submitted. The caller saves it."""
        self.answers, self.is_revising = self.submitted | self.later_contacts, False


class Submission(AppendOnly, TenantData):
    tenant_path = "application__auction__tenant"

    application = models.ForeignKey(Application, models.PROTECT, related_name="submissions")
    number = models.PositiveIntegerField()
    at = models.DateTimeField()
    by = models.CharField(max_length=400)
    receipt = models.CharField(max_length=20)
    answers = models.JSONField()
    # The questions and answers as worded at the time, since a rulebook's wording can change.
    shown = models.JSONField()

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["application", "number"], name="submissions_have_an_order")
        ]

    @property
    def not_certified(self) -> list[str]:
        return [row["label"] for section in self.shown for row in section["rows"] if row["flagged"]]


class Deficiency(Withdrawable):
    """One item of a deficiency notice."""

    tenant_path = "application__auction__tenant"

    application = models.ForeignKey(Application, models.PROTECT, related_name="deficiencies")
    section = models.CharField(max_length=20)
    title = models.CharField(max_length=80)
    text = models.TextField()
    sent_at = models.DateTimeField()
    due_at = models.DateTimeField()
    answered_at = models.DateTimeField(null=True)
    # Reopened by an extraordinary event, through no fault of the applicant's.
    after_event = models.BooleanField(default=False)

    class Meta:
        ordering = ["id"]

    def is_open(self, now: datetime) -> bool:
        return self.answered_at is None and now < self.due_at


class AgreementRuling(Scoped):
    """On a joint venture or bidding agreement, in the words in which a Part 1 declared it."""

    tenant_path = "application__auction__tenant"

    application = models.ForeignKey(Application, models.PROTECT, related_name="agreement_rulings")
    declared = models.TextField()
    approved = models.BooleanField()
    reason = models.TextField()
    at = models.DateTimeField()

    class Meta:
        ordering = ["id"]


class WiringRequest(Scoped):
    """An applicant asks where to send cash."""

    tenant_path = "application__auction__tenant"

    application = models.OneToOneField(Application, models.PROTECT, related_name="wiring_request")
    at = models.DateTimeField()
    instructions = models.TextField(blank=True)
    sent_at = models.DateTimeField(null=True)


class ContactPassphrase(Scoped):
    """Lets a named contact who has no bidder's account give backup bids."""

    tenant_path = "company__tenant"

    company = models.ForeignKey(Company, models.CASCADE, related_name="contact_passphrases")
    email = models.EmailField()
    passphrase_hash = models.CharField(max_length=200)
    # It lapses when this person, who knows it, may no longer bid for the company.
    set_by = models.ForeignKey(Person, models.CASCADE, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["company", "email"], name="one_passphrase_a_contact")]


class InstrumentChange(TenantData):
    """A change that one applicant proposes to a credit instrument's standard form."""

    class Kind(models.TextChoices):
        PRE_BID_LETTER = "pre-bid-letter", "Pre-bid letter of credit"
        SUPPLIER_LETTER = "supplier-letter", "Supplier's letter of credit"
        GUARANTY = "guaranty", "Guaranty"
        # One guarantor's own form, so its acceptance is for that applicant alone.
        ALTERNATE_GUARANTY = "alternate-guaranty", "Alternate form of guaranty"

    tenant_path = "auction__tenant"

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="instrument_changes")
    company = models.ForeignKey(Company, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=20, choices=Kind)
    wording = models.TextField()
    redline = models.ForeignKey(Upload, models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField()
    accepted = models.BooleanField(null=True)
    comment = models.TextField(blank=True)

    class Meta:
        ordering = ["at"]


class Group(Withdrawable, TenantData):
    """The manager's ruling on bidders that are associated."""

    tenant_path = "auction__tenant"

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="groups")
    members = models.ManyToManyField(Company, related_name="+")
    excluded = models.ManyToManyField(Company, related_name="+")
    affiliates = models.BooleanField()
    shares_caps = models.BooleanField()
    security_per_tranche = models.DecimalField(max_digits=12, decimal_places=2, null=True)
    reason = models.TextField()


class Enquiry(TenantData):
    """A request for information or, with no question, a bidder's own report of a change in its status."""

    tenant_path = "auction__tenant"

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="enquiries")
    company = models.ForeignKey(Company, models.PROTECT, related_name="+")
    at = models.DateTimeField()
    question = models.TextField(blank=True)
    # Its answer is then evidence, for all who weigh the case.
    case = models.ForeignKey(AssociationCase, models.PROTECT, null=True, related_name="enquiries")
    due_at = models.DateTimeField(null=True)
    answer = models.TextField(blank=True)
    document = models.ForeignKey(Upload, models.PROTECT, null=True, related_name="+")
    answered_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["at"]


class Sanction(TenantData):
    class Kind(models.TextChoices):
        WARNING = "warning", "Warning"
        REMOVAL = "removal", "Removal from this auction"
        FORFEITURE = "forfeiture", "Forfeiture of security"
        DEBARMENT = "debarment", "Debarment from this and later auctions"
        VOIDING = "voiding", "Removal from this auction, and loss of all tranches won in it"

    tenant_path = "auction__tenant"

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="sanctions")
    company = models.ForeignKey(Company, models.PROTECT, related_name="sanctions")
    kind = models.CharField(max_length=12, choices=Kind)
    reason = models.TextField()
    at = models.DateTimeField()
    until = models.DateField("last day of a debarment", null=True)
    lifted_at = models.DateTimeField(null=True)
    # A forfeiture from round 1 onward also bars the company and voids its awards.
    ends_awards = models.BooleanField(default=False)

    class Meta:
        ordering = ["at"]


class Reminder(Scoped):
    """Marks a reminder as sent. Its key holds the deadline, so a moved deadline gets a new one."""

    tenant_path = "auction__tenant"

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="reminders")
    key = models.CharField(max_length=120)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["auction", "key"], name="each_reminder_once")]
