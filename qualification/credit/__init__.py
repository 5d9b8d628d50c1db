"""Ratings, credit caps, guaranties, and changes to the credit instruments."""
