"""Creating an auction, and checking that it is ready to start."""
