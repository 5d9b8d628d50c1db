"""Released names that the product no longer uses. `moved.toml` keeps their old imports working."""
