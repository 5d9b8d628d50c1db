"""The audit bundle and its verifier. `verify.py` and what it imports need no Django."""
