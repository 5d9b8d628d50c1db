"""The Information Website: news, documents, the calendar, questions and released results."""

from tickdown.compatibility.old_names import keep_old_names

keep_old_names(__name__)
