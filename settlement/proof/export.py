"""Making an auction's bundle from the database."""

import json
from functools import partial

from auctions.models import Auction
from bidding.rounds.state import named_record, stored_results
from settlement.proof.bundle import FIRST_FORMAT, README, THIRD_FORMAT, pack
from settlement.proof.kinds import THIRD_FORMAT_NOTES
from tenants.models import AuditEntry
from tenants.signing.keys import sign

_README = """\
This is the audit bundle of a Tickdown auction. It names every bidder and bid: keep it confidential.

With it you can recompute the auction without trusting the system that ran it. Use a verifier that the system
did not supply: install Tickdown from the project's own source or package, or have someone you trust do so.

    tickdown verifier

writes tickdown-verifier.html. Open that in any browser, offline, and drop this bundle on it. Or run

    tickdown verify BUNDLE --key KEY --mail MAIL

KEY is the program's signing key, from a notice or a filing that you kept. The key in signature.json
proves nothing by itself, since anyone can sign with a key of their own. MAIL is a saved fingerprint email.

docs/reference/verification.md, in Tickdown's source, specifies each file and check, and says what is not
proved.
"""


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
    if any(entry.action in THIRD_FORMAT_NOTES for entry in entries):
        about["format"] = THIRD_FORMAT
    elif not any(map(_is_beyond_the_first_format, entries)):
        return pack(about | {"format": FIRST_FORMAT}, parts)
    return pack(about, parts | {README: _README.encode()}, partial(sign, auction.tenant))


def _is_beyond_the_first_format(entry: AuditEntry) -> bool:
    states_its_kind = entry.action == "auction.started" and "kind" in entry.content["data"]
    return states_its_kind or '"arrived_at":' in entry.body
