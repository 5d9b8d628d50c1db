"""The pages that draw on every app: the front page, each role's home, an auction's overview and the menus."""
