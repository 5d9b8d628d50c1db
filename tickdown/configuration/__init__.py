"""What the settings read from the environment, and the checks that run before a start."""
