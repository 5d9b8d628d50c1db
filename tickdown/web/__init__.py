"""The web process: it reads each request whole, gives it a thread, and serves the event streams."""
