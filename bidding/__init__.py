"""Rounds, bids, the clock, the bidding website and the manager's console."""

from tickdown.compatibility.old_names import keep_old_names

keep_old_names(__name__)
