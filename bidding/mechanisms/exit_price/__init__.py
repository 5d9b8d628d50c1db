"""A clock for one product, in which each withdrawal names an exit price and one price clears for all."""
