"""Settling the difference between a product's capacity proxy and the final price."""
