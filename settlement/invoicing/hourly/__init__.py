"""From an uploaded file to hours that a person can accept."""
