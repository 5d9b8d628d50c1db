"""A program's signing key."""
