"""A clock for one product, with a sealed final round to fill a shortfall."""
