"""Standing bids: a bidder's own schedule, which becomes an ordinary bid as each round opens."""
