"""The API's routes for setting up an auction."""
