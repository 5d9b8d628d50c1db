"""A programme's signing key."""
