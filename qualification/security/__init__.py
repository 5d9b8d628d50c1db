"""Pre-bid security: what is required, what was received, and where to wire cash."""
