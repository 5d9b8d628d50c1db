"""A request counts from when it reached a web process, and a round waits for those that came in time."""
