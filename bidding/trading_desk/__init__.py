"""A supplier's trading desk: the limits that it puts on its own bids, who may change them, and its costs."""
