"""Template tags and filters that every app uses."""
