from bidding.models.automatic import Robot, Simulation, StandingBid
from bidding.models.bids import BACKUP_CHANNELS, Award, BidderResult, Channel, ConfirmedBid
from bidding.models.messages import Announcement, DeskMessage
from bidding.models.presence import Heartbeat, Lapse, Outage, WebProcess
from bidding.models.rounds import BOARD, MOVES, POSITION, TOTALS, Extension, Plan, Round, Standing, Totals

__all__ = [
    "BACKUP_CHANNELS",
    "BOARD",
    "MOVES",
    "POSITION",
    "TOTALS",
    "Announcement",
    "Award",
    "BidderResult",
    "Channel",
    "ConfirmedBid",
    "DeskMessage",
    "Extension",
    "Heartbeat",
    "Lapse",
    "Outage",
    "Plan",
    "Robot",
    "Round",
    "Simulation",
    "Standing",
    "StandingBid",
    "Totals",
    "WebProcess",
]
