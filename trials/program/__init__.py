"""A procurement program of any age, for checking that its pages do not slow down over the years."""
