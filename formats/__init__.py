"""Files in and out: tables, spreadsheets, PDFs, charts. No models."""

from tickdown.compatibility.old_names import keep_old_names

keep_old_names(__name__)
