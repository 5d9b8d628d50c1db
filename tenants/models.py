import json
import uuid
import zoneinfo
from datetime import date
from functools import lru_cache
from typing import Any, ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.models import PermissionsMixin
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import salted_hmac

from tenants.append_only import AppendOnly
from tenants.scoping import Scoped, TenantData

_US_ZONES = {
    "America/New_York": "Eastern",
    "America/Detroit": "Eastern",
    "America/Chicago": "Central",
    "America/Denver": "Mountain",
    "America/Los_Angeles": "Pacific",
}


class PersonManager(BaseUserManager["Person"]):
    def create_user(self, email: str, name: str, password: str | None = None, **fields: Any) -> "Person":
        person = self.model(email=email.strip().lower(), name=name, **fields)
        person.set_password(password)
        person.save()
        return person

    def create_superuser(self, email: str, name: str, password: str | None = None) -> "Person":
        return self.create_user(email, name, password, is_staff=True, is_superuser=True)


class Person(AbstractBaseUser, PermissionsMixin):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    email = models.EmailField(unique=True)
    name = models.CharField(max_length=120)
    is_active = models.BooleanField(default=True)
    is_staff = models.BooleanField("operator", default=False, help_text="May use the operator's admin site.")
    # Raising it signs the person out everywhere.
    session_epoch = models.PositiveIntegerField(default=0, editable=False)

    objects: ClassVar[PersonManager] = PersonManager()
    USERNAME_FIELD = "email"
    REQUIRED_FIELDS = ["name"]

    class Meta:
        verbose_name_plural = "people"

    def __str__(self) -> str:
        return self.email

    def _get_session_auth_hash(self, secret: str | None = None) -> str:
        value = f"{self.session_epoch}|{self.password}"
        return salted_hmac("tickdown.session", value, secret=secret, algorithm="sha256").hexdigest()


def validate_zone(name: str) -> None:
    if name not in zoneinfo.available_timezones():
        raise ValidationError(f"{name!r} is not a time zone. Use a name such as America/New_York.")


def validate_calendar(calendar: str) -> None:
    import holidays

    country, _, state = calendar.partition("-")
    states = holidays.list_supported_countries().get(country)
    if states is None or (state and state not in states):
        raise ValidationError(f"There is no holiday calendar {calendar!r}.")


def validate_days(text: str) -> None:
    for word in text.split():
        try:
            date.fromisoformat(word)
        except ValueError:
            raise ValidationError(f"{word!r} is not a date in the form 2027-11-26.") from None


@lru_cache(maxsize=4096, typed=True)
def _address(name: str, *args: object) -> str:
    """A page has some twenty links, most of them the same for everyone."""
    return reverse(name, args=args)


class Tenant(models.Model):
    """One utility's procurement program."""

    slug = models.SlugField(unique=True, max_length=40)
    name = models.CharField(max_length=120)
    zone_name = models.CharField(
        "time zone", max_length=60, default="America/New_York", validators=[validate_zone]
    )
    holiday_calendar = models.CharField(
        max_length=10,
        default="US",
        validators=[validate_calendar],
        help_text="A country code, with or without a state code, such as US, US-OH or US-PA.",
    )
    extra_holidays = models.TextField(
        "other days that are not business days",
        blank=True,
        max_length=4000,
        validators=[validate_days],
        help_text="Enter one date per line, such as 2027-11-26.",
    )
    help_desk = models.TextField(
        "how to reach the help desk",
        blank=True,
        max_length=500,
        help_text="Phone, fax and email. Printed in the bidder's guide and on the backup form.",
    )
    bidders_need_second_factor = models.BooleanField(
        "bidders must use a second factor",
        default=False,
        help_text="Each supplier user must set up an authenticator app or a passkey at their next visit.",
    )
    second_approval = models.BooleanField(
        "require dual approval for actions that cannot be undone",
        default=False,
        help_text="A second person must approve starting or canceling an auction, price overrides, volume "
        "reductions, commission orders, corrections, bank details, and new rights for managers or utility "
        "staff. Pausing never needs approval. Turning this setting off does.",
    )
    approves_invoices = models.BooleanField("dual approval also covers issuing invoices", default=False)
    approves_returns = models.BooleanField("dual approval also covers returning collateral", default=False)
    approves_draws = models.BooleanField("dual approval also covers drawing on collateral", default=False)
    requires_sign_on = models.BooleanField(default=False, editable=False)
    colour = models.CharField(max_length=7, blank=True, default="", editable=False)
    # Here, so that a page can link to the logo without another query.
    logo_sha256 = models.CharField(max_length=64, blank=True, default="", editable=False)

    def __str__(self) -> str:
        return self.name

    @property
    def zone(self) -> zoneinfo.ZoneInfo:
        return zoneinfo.ZoneInfo(self.zone_name)

    @property
    def zone_in_words(self) -> str:
        """Such as "prevailing Eastern time" or "London time". A name that is not a place's is unchanged."""
        if self.zone_name in _US_ZONES:
            return f"prevailing {_US_ZONES[self.zone_name]} time"
        region, _, place = self.zone_name.rpartition("/")
        return f"{place.replace('_', ' ')} time" if region not in ("", "Etc") else self.zone_name

    def suppliers(self) -> "models.QuerySet[Company]":
        return self.companies.filter(is_robot=False)

    def url(self, name: str, *args: object) -> str:
        return _address(name, self.slug, *args)


class Logo(Scoped):
    tenant = models.OneToOneField(Tenant, models.PROTECT, related_name="+")
    content = models.BinaryField()
    content_type = models.CharField(max_length=20)


class Company(TenantData):
    """A supplier, as one tenant knows it."""

    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="companies")
    name = models.CharField(max_length=120)
    # A seat for a robot in rehearsals.
    is_robot = models.BooleanField(default=False)
    # Whom the staff call on auction day.
    contact = models.CharField(max_length=120, blank=True, default="")
    phone = models.CharField(max_length=40, blank=True, default="")

    class Meta:
        ordering = ["name"]
        verbose_name_plural = "companies"
        constraints = [models.UniqueConstraint("tenant", Lower("name"), name="one_company_of_a_name")]

    def __str__(self) -> str:
        return self.name


class Role(models.TextChoices):
    BIDDER = "bidder", "Bidder"
    VIEWER = "viewer", "Bidder, view only"
    HELP_DESK = "help-desk", "Help desk"
    MANAGER = "manager", "Manager"
    UTILITY = "utility", "Utility"
    CREDIT = "credit", "Utility, credit only"
    SETTLEMENT = "settlement", "Utility, settlement only"
    AUDITOR = "auditor", "Auditor"
    REGULATOR = "regulator", "Regulator"
    ADVOCATE = "advocate", "Regulator, reports only"


SUPPLIERS = (Role.BIDDER, Role.VIEWER)
BUYERS = (Role.MANAGER, Role.UTILITY)
OVERSEERS = (*BUYERS, Role.REGULATOR)
STAFF = (*OVERSEERS, Role.HELP_DESK)
EVERYONE = (*SUPPLIERS, *STAFF)
# The groups above take part in auctions. A limited role is in none of them, so it reaches only what names it.
BACK_OFFICE = (Role.CREDIT, Role.SETTLEMENT, Role.AUDITOR)
MEMBERS = (*EVERYONE, *BACK_OFFICE, Role.ADVOCATE)
CREDIT_STAFF = (*BUYERS, Role.CREDIT)
SETTLEMENT_STAFF = (*BUYERS, Role.SETTLEMENT)
CREDIT_READERS = (*CREDIT_STAFF, Role.AUDITOR)
SETTLEMENT_READERS = (*SETTLEMENT_STAFF, Role.AUDITOR)
UTILITY_STAFF = (Role.UTILITY, Role.CREDIT, Role.SETTLEMENT)
READ_ONLY = (Role.REGULATOR, Role.AUDITOR, Role.ADVOCATE)


class Membership(TenantData):
    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="memberships")
    person = models.ForeignKey(Person, models.PROTECT, related_name="memberships")
    role = models.CharField(max_length=12, choices=Role)
    company = models.ForeignKey(Company, models.PROTECT, null=True, blank=True, related_name="memberships")
    passphrase_hash = models.CharField(max_length=200, blank=True)
    # The ids of the utilities that the person is limited to. Empty for all of them.
    utilities = models.JSONField(default=list, blank=True, editable=False)
    # The ids of the people who chose this person's address, and so might be the same person.
    sponsors = models.JSONField(default=list, blank=True, editable=False)

    class Meta:
        ordering = ["person__name", "role"]
        constraints = [
            models.UniqueConstraint(fields=["tenant", "person", "role"], name="one_membership_a_role"),
            models.UniqueConstraint(
                fields=["tenant", "person"], condition=Q(company__isnull=False), name="one_company_a_person"
            ),
            models.CheckConstraint(
                condition=Q(role__in=SUPPLIERS, company__isnull=False)
                | Q(role__in=(*STAFF, *BACK_OFFICE, Role.ADVOCATE), company__isnull=True),
                name="only_suppliers_have_a_company",
            ),
        ]


class Invitation(TenantData):
    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="invitations")
    email = models.EmailField()
    name = models.CharField(max_length=120)
    role = models.CharField(max_length=12, choices=Role)
    company = models.ForeignKey(Company, models.PROTECT, null=True, blank=True, related_name="invitations")
    token_hash = models.CharField(max_length=64, unique=True)
    expires_at = models.DateTimeField()
    utilities = models.JSONField(default=list, blank=True, editable=False)
    sponsors = models.JSONField(default=list, blank=True, editable=False)
    # Who sent the present link. None for the operator.
    sent_by = models.ForeignKey(Person, models.PROTECT, null=True, blank=True, related_name="+")

    @property
    def has_expired(self) -> bool:
        return self.expires_at <= timezone.now()


class AuditEntry(AppendOnly, Scoped):
    """`body` is the exact text that was hashed; the other columns repeat parts of it for queries."""

    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="+", db_index=False)
    chain = models.CharField(max_length=60)
    number = models.PositiveIntegerField()
    at = models.DateTimeField()
    action = models.CharField(max_length=60)
    body = models.TextField()
    hash = models.CharField(max_length=64)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["chain", "number"], name="a_chain_never_forks")]

    @classmethod
    def in_chain(cls, chain: str) -> "models.QuerySet[AuditEntry]":
        """`chain` is that of an auction or a tenant, so its entries are all of one tenant."""
        return cls.unscoped.filter(chain=chain)

    @property
    def content(self) -> dict[str, Any]:
        return dict(json.loads(self.body))


class Notice(TenantData):
    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="+")
    person = models.ForeignKey(Person, models.PROTECT, related_name="notices")
    at = models.DateTimeField()
    subject = models.CharField(max_length=300)
    body = models.TextField()
    link = models.CharField(max_length=300, blank=True)
    read = models.BooleanField(default=False)
    # What its mail says besides the subject, kept so that the mail can be sent again.
    mail_line = models.TextField(blank=True, default="")

    class Meta:
        ordering = ["-at"]


class Mail(models.Model):
    """The outbox: written with the change that caused it, sent afterwards, and retried for a time."""

    to = models.EmailField()
    subject = models.CharField(max_length=300)
    body = models.TextField()
    headers = models.JSONField(default=dict)
    queued_at = models.DateTimeField(default=timezone.now)
    due_at = models.DateTimeField(null=True, default=timezone.now, db_index=True)
    attempts = models.PositiveIntegerField(default=0)
    sent_at = models.DateTimeField(null=True)
    # Why the last attempt failed, in our own words: a server's may quote the mail.
    failure = models.CharField(max_length=120, blank=True, default="")
    notice = models.ForeignKey(Notice, models.SET_NULL, null=True, related_name="+")
    invitation = models.ForeignKey(Invitation, models.SET_NULL, null=True, related_name="+")

    class Meta:
        indexes = [models.Index(fields=["queued_at"], condition=Q(sent_at=None), name="unsent_mail")]


class Upload(TenantData):
    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="+")
    name = models.CharField(max_length=200)
    size = models.PositiveBigIntegerField()
    sha256 = models.CharField(max_length=64)
    # Its name in the storage, which is random.
    path = models.CharField(max_length=200)
    at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name


class Scope(models.TextChoices):
    READ = "read", "Read"
    BID = "bid", "Read and bid"
    MANAGE = "manage", "Read and manage"


class ApiToken(TenantData):
    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="+")
    person = models.ForeignKey(Person, models.PROTECT, related_name="api_tokens")
    name = models.CharField(max_length=80)
    scope = models.CharField(max_length=8, choices=Scope)
    token_hash = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField()
    expires_at = models.DateTimeField()
    # When its owner was told that it would not last through an auction.
    warned_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-created_at"]
