"""Rounds, bids, awards, messages and the records of who was present."""

from bidding.models.automatic import Robot, Simulation, StandingBid
from bidding.models.bids import BACKUP_CHANNELS, Award, BidderResult, Channel, ConfirmedBid
from bidding.models.messages import Announcement, DeskMessage
from bidding.models.presence import Heartbeat, Lapse, Outage, WebProcess
from bidding.models.rounds import BOARD, MOVES, POSITION, TOTALS, BidderRound, Extension, Plan, Round, Totals
from bidding.models.trading_desk import DeskSheet, LimitSetter

__all__ = [
    "BACKUP_CHANNELS",
    "BOARD",
    "MOVES",
    "POSITION",
    "TOTALS",
    "Announcement",
    "Award",
    "BidderResult",
    "BidderRound",
    "Channel",
    "ConfirmedBid",
    "DeskMessage",
    "DeskSheet",
    "Extension",
    "Heartbeat",
    "Lapse",
    "LimitSetter",
    "Outage",
    "Plan",
    "Robot",
    "Round",
    "Simulation",
    "StandingBid",
    "Totals",
    "WebProcess",
]
