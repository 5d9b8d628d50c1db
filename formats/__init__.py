"""Files in and out: tables, spreadsheets, PDFs, charts. No models."""
