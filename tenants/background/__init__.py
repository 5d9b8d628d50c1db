"""Work outside a request: live events, messages to Redis, and sweeps over every tenant."""
