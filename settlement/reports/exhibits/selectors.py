"""Which exhibits belong to which version of the report, and who may read them."""

from django.db.models import Q, QuerySet

from settlement.models import Exhibit, Review
from tenants.actors import Actor
from tenants.models import Role


def transmitted_version(review: Review) -> int:
    """The number of the latest version of the report, or zero until the report is transmitted."""
    return review.earlier_editions.count() + 1 if review.transmitted_at else 0


def exhibits_in(review: Review, version: int) -> QuerySet[Exhibit]:
    not_ended = Q(until_version=None) | Q(until_version__gt=version)
    return review.exhibits.filter(not_ended, from_version__lte=version).select_related("document")


def filed_exhibits(review: Review) -> QuerySet[Exhibit]:
    """Those of the report as it was last transmitted."""
    return exhibits_in(review, transmitted_version(review))


def current_exhibits(review: Review) -> QuerySet[Exhibit]:
    """Those that the next transmission or amendment will file."""
    return review.exhibits.filter(until_version=None).select_related("document")


def public_exhibits(review: Review) -> QuerySet[Exhibit]:
    """A change takes one down at once, since the change may be that it should have been confidential."""
    return filed_exhibits(review).filter(is_public=True, until_version=None)


def exhibits_for(actor: Actor, review: Review) -> QuerySet[Exhibit]:
    """The manager reads them all, and the regulator reads any that has been transmitted."""
    if actor.has(Role.MANAGER):
        return review.exhibits.all()
    return review.exhibits.filter(from_version__lte=transmitted_version(review))


def exhibits_in_words(exhibits: QuerySet[Exhibit]) -> dict[str, str]:
    """By label, with enough of each file's hash to tell a replaced file from the original."""
    return {
        str(each): f"{each.title} ({each.marking.lower()}; {each.document.name}, {each.document.sha256[:8]})"
        for each in exhibits
    }
