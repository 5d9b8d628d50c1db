"""What must hold after every fault."""

from collections import Counter
from collections.abc import Iterator
from uuid import UUID

from auctions.models import Auction
from bidding.models import BidderResult, ConfirmedBid
from bidding.rounds.state import published_rounds
from settlement.proof.bundle import Unproven
from settlement.proof.export import bundle_of
from settlement.proof.verify import verify
from tenants.models import AuditEntry


def lost_bids(received: dict[str, tuple[UUID, int, int]]) -> Iterator[str]:
    """`received` must be copied before the database is read."""
    rows = ConfirmedBid.unscoped.values_list("confirmation", "round__auction", "round__number", "content")
    stored = {code: (auction, round, bid["tranches"]["P0"]) for code, auction, round, bid in rows}
    for confirmation, bid in received.items():
        if stored.get(confirmation) != bid:
            yield f"The confirmation {confirmation} is not in the record."


def faults_in(auction: Auction) -> Iterator[str]:
    published = set(published_rounds(auction).values_list("number", flat=True))
    entries = AuditEntry.unscoped.filter(chain=auction.chain, action__in=("round.ended", "round.published"))
    logged = Counter((entry.action, entry.content["data"]["round"]) for entry in entries)
    for number in published:
        if (logged["round.ended", number], logged["round.published", number]) != (1, 1):
            yield f"Round {number} of {auction.pk} did not close exactly once."
    # Every client wants to bid in every round, so any default bid is the site's doing.
    for result in BidderResult.unscoped.filter(round__auction=auction):
        if result.defaulted:
            yield f"{result.bidder.code} got a default bid in round {result.round.number} of {auction.pk}."
    if auction.is_closed:
        try:
            verify(bundle_of(auction))
        except Unproven as fault:
            yield f"The bundle of {auction.pk} does not verify. {fault}"
