"""A supplier's disputes of invoice lines, and their outcomes."""
