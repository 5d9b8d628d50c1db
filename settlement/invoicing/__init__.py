"""Hourly data in, invoices out."""
