"""A tenant's own logo and color."""
