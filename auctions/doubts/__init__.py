"""The warnings of an auction's set-up. docs/warnings.md lists them, with their limits."""
