"""The receipt with which a bidder can prove its bid. It holds nothing that depends on a rival."""

from dataclasses import asdict
from typing import Any

from bidding.models import ConfirmedBid
from formats.proof.chain import timestamp
from formats.proof.signatures import receipt_message
from tenants.signing.keys import sign

RECEIPT_FORMAT = "tickdown-receipt/2"


def receipt_document(confirmed: ConfirmedBid) -> dict[str, Any]:
    bidder, auction = confirmed.bidder, confirmed.bidder.auction
    document = {
        "format": RECEIPT_FORMAT,
        "auction": str(auction.pk),
        "name": auction.name,
        "kind": auction.kind,
        "commitment": auction.commitment,
        "bidder": bidder.code,
        "company": bidder.company.name,
        "round": confirmed.round.number,
        "confirmation": confirmed.confirmation,
        "arrived_at": timestamp(confirmed.counts_from),
        "confirmed_at": timestamp(confirmed.confirmed_at),
        "bid": confirmed.content,
    }
    signature = sign(auction.tenant, receipt_message(document))
    return document | ({"signature": asdict(signature)} if signature else {})
