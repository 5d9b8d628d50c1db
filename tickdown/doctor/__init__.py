"""Checks the services that an auction needs, and reports what to fix."""
