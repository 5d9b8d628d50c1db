"""Associations between bidders: declaring them, noticing them, and weighing them before a ruling."""
