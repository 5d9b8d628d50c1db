"""Tries what auction day depends on, and says what to mend."""
