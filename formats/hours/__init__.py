"""Hourly load and price files. Start at `reader.read_hours`; see docs/reference/hourly-files.md."""
