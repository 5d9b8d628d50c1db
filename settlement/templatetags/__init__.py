"""Template tags for the pages that follow the close."""
