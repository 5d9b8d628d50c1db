"""Notices, which are read in the site, and the mail that says one is waiting."""
