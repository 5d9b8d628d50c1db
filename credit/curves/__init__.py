"""Forward curves: reading, checking, storing and correcting them."""
