"""Each module is a `tickdown` command."""
