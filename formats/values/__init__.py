"""Numbers, dates, units and text, as people write and read them."""
