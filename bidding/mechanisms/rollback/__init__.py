"""A clock for any number of products, in which dropped tranches are rolled back to fill a shortfall."""
