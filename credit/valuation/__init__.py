"""Gathers the contracts, prices, credit and collateral that the calculation needs. It only reads."""
