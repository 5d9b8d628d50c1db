"""The bidding website: what a bidder may see, its bid forms and sheets, and its documents."""
