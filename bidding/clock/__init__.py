"""The clock, which moves an auction to where the time says it should be, or holds it."""
