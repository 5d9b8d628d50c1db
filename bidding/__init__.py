"""Rounds, bids, the clock, the bidding website and the manager's console."""
