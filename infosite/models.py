from django.db import models

from tenants.models import Tenant, Upload
from tenants.scoping import Scoped, TenantData, Withdrawable


class SiteText(Scoped):
    tenant = models.OneToOneField(Tenant, models.PROTECT, related_name="+")
    about = models.TextField(blank=True)
    contact = models.TextField(blank=True)


class Post(Withdrawable, TenantData):
    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="posts")
    title = models.CharField(max_length=300)
    body = models.TextField()
    at = models.DateTimeField()

    class Meta:
        ordering = ["-at"]


class Document(Withdrawable, TenantData):
    class Category(models.TextChoices):
        RULES = "rules", "Rules and agreements"
        FORMS = "forms", "Forms and credit instruments"
        DATA = "data", "Load data"
        FILINGS = "filings", "Filings and orders"

    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="documents")
    title = models.CharField(max_length=200)
    category = models.CharField(max_length=10, choices=Category)

    class Meta:
        ordering = ["-category", "title"]

    @property
    def latest(self) -> "DocumentVersion":
        return self.versions.all()[0]

    @property
    def superseded(self) -> list["DocumentVersion"]:
        return list(self.versions.all())[1:]


class DocumentVersion(Scoped):
    tenant_path = "document__tenant"

    document = models.ForeignKey(Document, models.CASCADE, related_name="versions")
    number = models.PositiveIntegerField()
    upload = models.ForeignKey(Upload, models.PROTECT, related_name="+")
    note = models.CharField(max_length=300, blank=True)

    class Meta:
        ordering = ["-number"]
        constraints = [models.UniqueConstraint(fields=["document", "number"], name="versions_have_an_order")]


class Question(Withdrawable, TenantData):
    class Stage(models.TextChoices):
        NEW = "new", "Awaiting an answer"
        WITH_UTILITY = "with-utility", "Awaiting utility review"
        RETURNED = "returned", "Returned by the utility"
        APPROVED = "approved", "Approved by the utility"
        PUBLISHED = "published", "Published"

    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="questions")
    # Only the manager sees these three, because the original wording can also identify the asker.
    asker_name = models.CharField(max_length=120)
    asker_email = models.EmailField()
    as_asked = models.TextField()
    asked_at = models.DateTimeField()
    stage = models.CharField(max_length=12, choices=Stage, default=Stage.NEW)
    wording = models.TextField(blank=True)
    answer = models.TextField(blank=True)
    utility_comment = models.TextField(blank=True)
    # What the public reads, which stays up while a revision is reviewed.
    published_wording = models.TextField(blank=True)
    published_answer = models.TextField(blank=True)
    published_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["asked_at"]

    @property
    def tone(self) -> str:
        return {self.Stage.PUBLISHED.value: "good", self.Stage.RETURNED.value: "warn"}.get(self.stage, "info")


class Subscriber(TenantData):
    """Its random id is the secret in its confirmation and unsubscribe links."""

    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="subscribers")
    email = models.EmailField()
    confirmed = models.BooleanField(default=False)
    asked_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["tenant", "email"], name="one_subscription_an_address")
        ]
