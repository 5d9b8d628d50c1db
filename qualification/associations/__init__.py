"""Associations between bidders: declaring them, noticing them, reviewing them and ruling on them."""
