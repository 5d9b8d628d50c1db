"""Mock auctions, private practice, and simulations from the console."""
