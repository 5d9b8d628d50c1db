"""The bidding rules as pure functions. `auction.py` is the way in; docs/rules.md is the text."""
