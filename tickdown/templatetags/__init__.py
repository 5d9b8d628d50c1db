"""Template tags for the menus and the pages that draw on every app."""
