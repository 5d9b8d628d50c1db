"""Warnings about reopening or rescheduling a round."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from auctions.models import Auction
from bidding.models import Round
from bidding.start.warnings import is_long
from formats.values.text import duration, moment
from tenants.safeguards.warnings import InputWarning


def window_warnings(auction: Auction, round: Round, was: tuple[datetime, datetime]) -> Iterator[InputWarning]:
    """Warn about a round whose opening and end have moved far from `was`."""
    zone, length = auction.tenant.zone, round.closes_at - round.opens_at
    if is_long(auction, (length - (was[1] - was[0])).total_seconds()):
        message = (
            f"Round {round.number} ends on {moment(round.closes_at, zone)} instead of {moment(was[1], zone)}."
        )
        yield InputWarning("round-long", auction.worded(message), "closes_at")
    elif auction.is_real and abs(round.opens_at - was[0]) > timedelta(hours=4):
        message = (
            f"Round {round.number} opens on {moment(round.opens_at, zone)} instead of {moment(was[0], zone)}."
        )
        yield InputWarning("round-moved-far", auction.worded(message), "opens_at")


def reopening_warnings(auction: Auction, round: int, seconds: int) -> Iterator[InputWarning]:
    if is_long(auction, seconds):
        yield InputWarning(
            "round-long", auction.worded(f"Round {round} reopens for {duration(seconds)}."), "seconds"
        )
