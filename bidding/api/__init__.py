"""The REST API: thin, on the same services and selectors as the pages."""
