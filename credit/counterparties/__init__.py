"""The ranked list of counterparties, the page of each one, and credit assessments."""
