"""Auctions, their products and calendars, and the utilities for which they buy."""

from auctions.models.auction import (
    NO_PHRASE,
    Auction,
    Bidder,
    Day,
    LoadKey,
    Product,
    Rulebook,
    new_bidder_code,
    new_secret,
)
from auctions.models.calendar import Calendar, CalendarEvent
from auctions.models.utilities import CustomerClass, Utility

__all__ = [
    "NO_PHRASE",
    "Auction",
    "Bidder",
    "Calendar",
    "CalendarEvent",
    "CustomerClass",
    "Day",
    "LoadKey",
    "Product",
    "Rulebook",
    "Utility",
    "new_bidder_code",
    "new_secret",
]
