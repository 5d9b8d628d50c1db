"""Catching a slip before it binds, and correcting one in the open."""
