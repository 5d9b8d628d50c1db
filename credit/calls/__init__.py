"""Margin calls, and requests for the return of surplus collateral."""
