"""Tranches that nobody serves, and the rulebook's steps for filling them."""
