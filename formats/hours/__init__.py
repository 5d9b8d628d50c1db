"""Hourly load and price files. `reader.read_hours` is the way in; docs/hourly-files.md is the text."""
