"""The bidding rules as pure functions. `auction.py` is the way in; docs/reference/rules.md is the text."""
