"""The commission's window and its order, corrections to the order, and the release of the result."""
