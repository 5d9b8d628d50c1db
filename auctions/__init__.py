"""Rulebooks, auctions, products, registered bidders and the calendar."""
