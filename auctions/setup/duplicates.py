"""Warns of a new auction that is probably an earlier one, submitted again to fix an error."""

from collections.abc import Iterator
from datetime import timedelta

from auctions.models import Auction
from formats.values.text import day
from tenants.safeguards.warnings import InputWarning

_JUST_NOW = timedelta(minutes=30)


def twin_warnings(auction: Auction) -> Iterator[InputWarning]:
    drafts = Auction.of(auction.tenant).filter(kind=Auction.Kind.REAL, status=Auction.Status.PREPARING)
    for other in drafts.exclude(pk=auction.pk):
        is_abandoned = other.created_at > auction.created_at - _JUST_NOW and not other.products.exists()
        if is_abandoned or other.name.casefold() == auction.name.casefold():
            yield InputWarning(
                "second-auction",
                f"There is already an auction “{other.name}”, scheduled for {day(other.date)}, and this "
                "would create a second auction. To change the existing auction's name, date or rulebook, "
                "go to its Overview page.",
                field="name",
                link=auction.tenant.url("auction", other.pk),
            )
