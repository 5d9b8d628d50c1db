"""A tenant's own logo and colour."""
