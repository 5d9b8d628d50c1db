"""Taking a bid: whether it came in time, whether the bidder may bid, and its confirmation and receipt."""
