"""Template tags for the bidders' and the staff's pages."""
