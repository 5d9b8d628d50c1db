"""Attaching, correcting and removing exhibits. After transmission, a change waits for an amended report."""

from uuid import UUID

from django.db.models import Max

from auctions.changes import changing
from auctions.models import Auction
from settlement.models import Exhibit, Review
from settlement.reports.exhibits.selectors import current_exhibits, filed_exhibits, transmitted_version
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import Upload

MAX_EXHIBITS = 40


def save_exhibit(
    actor: Actor,
    auction: Auction,
    *,
    title: str,
    document: Upload | None,
    is_public: bool = False,
    replacing: UUID | None = None,
) -> Exhibit:
    """Attaches an exhibit, or corrects the one in `replacing`, which keeps its file if none is given."""
    with changing(actor, auction) as change:
        review = Review.of(actor.tenant).get(auction=auction)
        if replacing:
            old = _current(review, replacing)
            number, document = old.number, document or old.document
            if (title, is_public, document.sha256) == (old.title, old.is_public, old.document.sha256):
                raise Refused("Nothing differs from what is recorded.")
            _end(review, old)
        elif current_exhibits(review).count() >= MAX_EXHIBITS:
            raise Refused(f"A report can have at most {MAX_EXHIBITS} exhibits. Combine some in a ZIP file.")
        else:
            # The number of an exhibit that was filed is never given to another.
            number = 1 + (review.exhibits.aggregate(last=Max("number"))["last"] or 0)
        if document is None:
            raise Refused("Choose the exhibit's file.", field="file")
        # The regulator reads the log, so it does not describe an exhibit that is still a draft.
        change.log("report.exhibit_corrected" if replacing else "report.exhibit_attached", exhibit=number)
        return review.exhibits.create(
            number=number,
            title=title,
            document=document,
            is_public=is_public,
            from_version=transmitted_version(review) + 1,
        )


def remove_exhibit(actor: Actor, auction: Auction, exhibit_id: UUID) -> None:
    """Leaves it out of the next version of the report. Any version that was transmitted with it keeps it."""
    with changing(actor, auction) as change:
        review = Review.of(actor.tenant).get(auction=auction)
        exhibit = _current(review, exhibit_id)
        _end(review, exhibit)
        change.log("report.exhibit_removed", exhibit=exhibit.number)


def _current(review: Review, exhibit_id: UUID) -> Exhibit:
    if exhibit := current_exhibits(review).filter(pk=exhibit_id).first():
        return exhibit
    raise Refused("This exhibit has since been corrected or removed. Open the list of exhibits again.")


def _end(review: Review, exhibit: Exhibit) -> None:
    if filed_exhibits(review).filter(pk=exhibit.pk).exists():
        exhibit.until_version = transmitted_version(review) + 1
        exhibit.save(update_fields=["until_version"])
    else:
        exhibit.delete()
