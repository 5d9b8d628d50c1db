"""The documents that the manager attaches to the report, and who may read them."""
