"""Pre-bid security and collateral after the close: what is held, due for release, returned or drawn."""
