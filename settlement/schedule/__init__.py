"""The approved schedule of future auctions: entering it, importing it, and creating auctions from it."""
