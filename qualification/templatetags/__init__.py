"""Template tags for applications, associations and sanctions."""
