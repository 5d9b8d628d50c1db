"""Making an auction's bundle from the database."""

import json

from auctions.models import Auction
from bidding.stored import named_record, stored_results
from settlement.proof.bundle import FIRST_FORMAT, pack
from tenants.models import AuditEntry


def entries_to_the_end(auction: Auction) -> list[AuditEntry]:
    """Up to the close or the cancellation, so that what comes later never changes the bundle."""
    chain = AuditEntry.of(auction.tenant).filter(chain=auction.chain)
    last = chain.get(action__in=("auction.closed", "auction.cancelled"))
    return list(chain.filter(number__lte=last.number))


def bundle_of(auction: Auction) -> bytes:
    assert auction.ended_at, "the secret stays secret while a draw is still to come"
    documents = {
        "record.json": named_record(auction),
        "results.json": stored_results(auction),
        "seed.json": {"secret": auction.secret, "phrase": auction.phrase},
    }
    parts = {name: json.dumps(document, indent=1).encode() for name, document in documents.items()}
    entries = entries_to_the_end(auction)
    parts["log.txt"] = "".join(f"{entry.hash} {entry.body}\n" for entry in entries).encode()
    about = {"auction": str(auction.pk), "name": auction.name, "tenant": auction.tenant.name}
    # A bundle that may already have been filed keeps its bytes.
    if not any('"arrived_at":' in entry.body for entry in entries):
        about["format"] = FIRST_FORMAT
    return pack(about, parts)
