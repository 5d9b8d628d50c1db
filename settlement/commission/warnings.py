"""Warnings about the date of a filing."""

from collections.abc import Iterator
from datetime import datetime

from auctions.models import Auction
from formats.values.text import moment
from tenants.safeguards.warnings import InputWarning


def filing_warnings(auction: Auction, filed_at: datetime) -> Iterator[InputWarning]:
    """Morning for evening can put an order on the wrong side of the window's end."""
    zone = auction.tenant.zone
    if not 7 <= filed_at.astimezone(zone).hour < 20:
        message = f"The order was filed on {moment(filed_at, zone)}, outside business hours."
        yield InputWarning("out-of-hours", message, "filed_at")
