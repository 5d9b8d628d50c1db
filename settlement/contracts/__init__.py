"""Existing contracts and past results: procurements held elsewhere, imported from a sheet and corrected."""
