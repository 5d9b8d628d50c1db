"""The public site: news, documents, the calendar, questions and released results."""
