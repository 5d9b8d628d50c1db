"""The manager's console, and the read-only views of the utility and the regulator."""
