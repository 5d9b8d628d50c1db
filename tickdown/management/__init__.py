"""The commands that need Django, and what they share."""
