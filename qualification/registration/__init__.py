"""Registered Bidders: direct registration, readiness for round 1, later duties and sanctions."""
