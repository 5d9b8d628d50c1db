from django.db import models

from tenants.append_only import AppendOnly
from tenants.models import Person, Tenant
from tenants.safeguards.intents import Amendment, Intent
from tenants.scoping import Scoped, TenantData


class Correction(AppendOnly, Scoped):
    """What something said, what it says instead, and who changed it, when and why."""

    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="+")
    # The log that it is in: an auction's, or the tenant's.
    chain = models.CharField(max_length=60, db_index=True)
    # The thing corrected, as `corrections.key_of` names it.
    subject = models.CharField(max_length=100, db_index=True)
    title = models.CharField(max_length=300)
    changes = models.JSONField()
    reason = models.TextField(blank=True)
    by = models.CharField(max_length=254)
    approved_by = models.CharField(max_length=254, blank=True)
    at = models.DateTimeField()

    class Meta:
        ordering = ["id"]

    @property
    def amendments(self) -> list[Amendment]:
        return [Amendment(**each) for each in self.changes]


class Proposal(TenantData):
    """A step that waits for a second person."""

    class State(models.TextChoices):
        WAITING = "waiting", "Awaiting approval"
        APPROVED = "approved", "Approved"
        REFUSED = "refused", "Rejected"
        WITHDRAWN = "withdrawn", "Withdrawn"
        STALE = "stale", "Out of date"

    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="+")
    by = models.ForeignKey(Person, models.PROTECT, related_name="+")
    at = models.DateTimeField()
    # Who may read and approve it.
    roles = models.JSONField()
    # The ids of the utilities that it concerns. Empty if it concerns the whole program.
    utilities = models.JSONField(default=list)
    # An `Intent`'s document, with the release that worded it.
    described = models.JSONField()
    # The step's key in the registry, and its arguments.
    call = models.JSONField()
    reason = models.TextField(blank=True)
    # Each is {key, message, reason}.
    warnings = models.JSONField(default=list)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING, db_index=True)
    decided_by = models.ForeignKey(Person, models.PROTECT, null=True, related_name="+")
    decided_at = models.DateTimeField(null=True)
    comment = models.TextField(blank=True)

    class Meta:
        ordering = ["-at"]

    @property
    def intent(self) -> Intent:
        return Intent.from_document(self.described)

    @property
    def shown(self) -> Intent:
        """What the proposer saw, which on a checking page may be more than the service's own `intent`."""
        return Intent.from_document(self.described.get("shown", self.described))

    @property
    def is_waiting(self) -> bool:
        return self.state == Proposal.State.WAITING


class SentForm(models.Model):
    """The last thing that a person sent from a page, so that sending it again is noticed."""

    person = models.ForeignKey(Person, models.CASCADE, related_name="+")
    path = models.CharField(max_length=300)
    digest = models.CharField(max_length=64, blank=True)
    at = models.DateTimeField()
    # Where it led. Empty while it is under way.
    result = models.CharField(max_length=300, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["person", "path"], name="one_sent_form_a_page")]

    @property
    def token(self) -> str:
        """Names this sending, so that leave to repeat it is good once."""
        return f"{self.at.isoformat()} {self.result}"
